package program

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/sys/script"
)

// workingFolder is a folder that a run's program has to itself, so that runs side by side do not write into each other's files.
// The files that the program names in the user's folder are copied there, since nothing tells its inputs from its outputs.
type workingFolder struct {
	dir       string
	temporary bool
	copies    []string
}

// unchanged is the time that a copy is given, by which it is known to be as it was.
var unchanged = time.Unix(1e9, 0)

// enter moves a launch into a folder of its own, if the run wants one. A trial gets one that is thrown away.
func enter(l *peer.Launch, o engine.Options) (f *workingFolder, err error) {
	if o.Program.Dir == "" && !o.Trial {
		return nil, nil
	}
	home, err := filepath.Abs(l.Dir)
	if err != nil {
		return nil, err
	}
	f = &workingFolder{dir: o.Program.Dir, temporary: o.Trial}
	if f.temporary {
		f.dir, err = os.MkdirTemp("", "v2xbridge-program")
	} else if f.dir, err = filepath.Abs(f.dir); err == nil {
		err = errors.Join(os.RemoveAll(f.dir), os.MkdirAll(f.dir, 0o777))
	}
	if err != nil {
		return nil, err
	}
	for _, path := range script.Follow(script.InCommand(l.Command, home), home) {
		if name, _ := filepath.Rel(home, path); filepath.IsLocal(name) {
			err = errors.Join(err, f.copy(path, name))
		}
	}
	for i, word := range l.Command[1:] {
		l.Command[1+i] = f.adapt(word, home)
	}
	l.Dir = f.dir
	return f, err
}

// adapt returns an argument as it works in this folder. A path that leads out of the user's folder becomes absolute,
// and a folder within it, into which the program may want to write, is made here too.
func (f *workingFolder) adapt(argument, home string) string {
	path := argument[strings.Index(argument, "=")+1:]
	info, err := os.Stat(filepath.Join(home, path))
	if path == "" || filepath.IsAbs(path) {
		return argument
	}
	if !filepath.IsLocal(path) {
		if err != nil {
			return argument
		}
		return strings.TrimSuffix(argument, path) + filepath.Join(home, path)
	}
	if err != nil || !info.IsDir() {
		path = filepath.Dir(path)
	}
	if info, err := os.Stat(filepath.Join(home, path)); err == nil && info.IsDir() {
		_ = os.MkdirAll(filepath.Join(f.dir, path), 0o777) // the program says so if it needs it
	}
	return argument
}

func (f *workingFolder) copy(path, name string) error {
	from, err := os.Open(path)
	if err != nil {
		return err
	}
	defer from.Close()
	name = filepath.Join(f.dir, name)
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	to, err := os.Create(name)
	if err != nil {
		return err
	}
	f.copies = append(f.copies, name)
	_, err = io.Copy(to, from)
	return errors.Join(err, to.Close(), os.Chtimes(name, unchanged, unchanged))
}

// leave removes all that the program has not written.
func (f *workingFolder) leave() (err error) {
	if f == nil {
		return nil
	}
	if f.temporary {
		return os.RemoveAll(f.dir)
	}
	for _, name := range f.copies {
		if info, missing := os.Stat(name); missing == nil && info.ModTime().Equal(unchanged) {
			err = errors.Join(err, os.Remove(name))
		}
		for dir := filepath.Dir(name); dir != f.dir; dir = filepath.Dir(dir) {
			_ = os.Remove(dir) // only if it is empty
		}
	}
	_ = os.Remove(f.dir) // likewise
	return err
}
