package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/v2xbridge/v2xbridge/sim"
)

// Open reads a result folder of this or an earlier release. Raw logs are not read.
func Open(dir string) (*Run, error) {
	run, files := new(Run), os.DirFS(dir)
	fault := func(name string, err error) (*Run, error) {
		if e, ok := errors.AsType[*fs.PathError](err); ok {
			err = e.Err
		}
		return nil, sim.BadInput("%s: %w", filepath.Join(dir, name), err)
	}
	var listed struct{ Tables []string }
	text, err := fs.ReadFile(files, "summary.json")
	if err == nil {
		err = errors.Join(json.Unmarshal(text, &run.Summary), json.Unmarshal(text, &listed))
	}
	if err != nil {
		return fault("summary.json", err)
	}
	for _, name := range listed.Tables {
		var t *Table
		if text, err = fs.ReadFile(files, name+".csv"); err == nil {
			t, err = readCSV(name, bytes.NewReader(text))
		}
		if err != nil {
			return fault(name+".csv", err)
		}
		run.Tables = append(run.Tables, t)
	}
	if run.Scenario, err = fs.ReadFile(files, "scenario.yaml"); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fault("scenario.yaml", err)
	}
	return run, nil
}
