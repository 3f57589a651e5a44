package job

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/output/folder"
)

const (
	programLogName = "program.log"
	programDirName = "program"
)

// programLog keeps what a scenario's program prints. That begins before the folder may be written, so it waits in a temporary file.
type programLog struct{ file *os.File }

// logProgram returns nil if the scenario has no program. In a folder of our own, the program also works there.
func (o *Options) logProgram(s *scenario.Scenario, f *folder.Folder) (*programLog, error) {
	if s.Program == nil {
		return nil, nil
	}
	if o.Own {
		o.Program.Dir = filepath.Join(f.Dir, programDirName)
	}
	file, err := os.CreateTemp("", "v2xbridge-"+programLogName)
	if err != nil {
		return nil, err
	}
	_ = os.Remove(file.Name()) // where an open file cannot be removed, close does it
	show := o.Program.Print
	o.Program.Print = func(line string) {
		fmt.Fprintln(file, line)
		if show != nil {
			show(line)
		}
	}
	return &programLog{file}, nil
}

func (l *programLog) write(f *folder.Folder) error {
	if l == nil {
		return nil
	}
	return f.Write(programLogName, func(w io.Writer) error {
		_, err := l.file.Seek(0, io.SeekStart)
		if err == nil {
			_, err = io.Copy(w, l.file)
		}
		return err
	})
}

func (l *programLog) close() {
	if l != nil {
		l.file.Close()
		_ = os.Remove(l.file.Name()) // it is usually gone
	}
}
