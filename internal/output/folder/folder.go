// Package folder writes result folders, so that whatever happens to the process
// a file is whole or absent, and summary.json tells the truth about the rest.
package folder

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

const (
	lockName    = ".lock"
	summaryName = "summary.json"
	// Partial ends the name of a file that is still being written.
	Partial = ".partial"
)

// Folder is a folder that this process has claimed.
type Folder struct {
	Dir string

	lock    *flock.Flock
	created bool
	files   []string // written so far, relative to Dir
}

// Root holds the folders of results for which the user names none. A program may set it before its first run.
var Root = "out"

// Unused returns a path for a new folder under Root: name, or name-2 and so on. It creates the folder.
func Unused(name string) (string, error) {
	if err := os.MkdirAll(Root, 0o777); err != nil {
		return "", sim.BadInput("cannot make a folder for the results: %w; choose one with --out", err)
	}
	for n := 1; ; n++ {
		dir := filepath.Join(Root, name)
		if n > 1 {
			dir = fmt.Sprintf("%s-%d", dir, n)
		}
		if err := os.Mkdir(dir, 0o777); !errors.Is(err, fs.ErrExist) {
			return dir, err
		}
	}
}

// Lock makes a folder if need be, and keeps other processes out of it until Close.
func Lock(dir string) (*Folder, error) {
	_, err := os.Stat(dir)
	f := &Folder{Dir: dir, created: errors.Is(err, fs.ErrNotExist), lock: flock.New(filepath.Join(dir, lockName))}
	locked := false
	if err = os.MkdirAll(dir, 0o777); err == nil {
		locked, err = f.lock.TryLock()
	}
	if err != nil {
		return nil, sim.BadInput("cannot write results to %s: %w", dir, err)
	}
	if !locked {
		return nil, sim.BadInput("%s is in use by another run; choose another folder with --out", dir)
	}
	return f, nil
}

// Claim locks a folder for one run's results, and marks it as unfinished. If dir
// is "", it makes a new one after name. The folder must be empty, unless overwrite
// allows the files that an earlier run listed in its summary to be removed.
func Claim(dir, name string, overwrite bool) (f *Folder, err error) {
	fresh := dir == ""
	if fresh {
		if dir, err = Unused(name); err != nil {
			return nil, err
		}
	}
	if f, err = Lock(dir); err != nil {
		return nil, err
	}
	f.created = f.created || fresh
	if err = f.vacate(overwrite); err == nil {
		err = f.writeSummary(results.Summary{Status: results.Interrupted, Cause: "the run is still going, or was killed"}, nil)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// Discard removes the files of the run in dir, and then dir if nothing else is in it.
func Discard(dir string) error {
	f, err := Lock(dir)
	if err != nil {
		return err
	}
	err = errors.Join(f.vacate(true), f.Close())
	_, _ = os.Remove(filepath.Join(dir, "plots")), os.Remove(dir) // only if they are empty
	return err
}

func (f *Folder) vacate(overwrite bool) error {
	entries, err := os.ReadDir(f.Dir)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() != lockName }) {
		return nil
	}
	if !overwrite {
		return sim.BadInput("%s is not empty; choose another folder with --out, or add --overwrite", f.Dir)
	}
	var earlier struct{ Tables, Files []string }
	if text, err := os.ReadFile(filepath.Join(f.Dir, summaryName)); err == nil {
		_ = json.Unmarshal(text, &earlier) // what it does not list stays
	}
	for _, name := range earlier.Tables {
		earlier.Files = append(earlier.Files, name+".csv")
	}
	for _, e := range entries {
		if strings.HasSuffix(e.Name(), Partial) {
			earlier.Files = append(earlier.Files, e.Name())
		}
	}
	root, err := os.OpenRoot(f.Dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for _, name := range append([]string{summaryName}, earlier.Files...) {
		if err := root.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// File is a file that gets its name only when it is whole.
type File struct {
	*bufio.Writer
	file   *os.File
	folder *Folder
	name   string
}

// Create starts a file, whose name may begin with a subfolder and a slash.
func (f *Folder) Create(name string) (*File, error) {
	if !filepath.IsLocal(name) {
		return nil, fmt.Errorf("%q is not a name for a file in %s", name, f.Dir)
	}
	path := filepath.Join(f.Dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	file, err := os.Create(path + Partial)
	if err != nil {
		return nil, err
	}
	return &File{bufio.NewWriter(file), file, f, name}, nil
}

// Finish gives the file its name, or removes it if writing has failed or err is not nil.
func (w *File) Finish(err error) error {
	if err == nil {
		err = w.Flush()
	}
	partial := w.file.Name()
	if err = errors.Join(err, w.file.Close()); err == nil {
		err = os.Rename(partial, strings.TrimSuffix(partial, Partial))
	}
	if err != nil {
		_ = os.Remove(partial) // its name marks it, should this fail too
		return err
	}
	w.folder.files = append(w.folder.files, w.name)
	return nil
}

// Write writes one whole file.
func (f *Folder) Write(name string, content func(io.Writer) error) error {
	w, err := f.Create(name)
	if err != nil {
		return err
	}
	return w.Finish(content(w))
}

// WriteBytes writes one whole file.
func (f *Folder) WriteBytes(name string, content []byte) error {
	return f.Write(name, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// Finish writes a run's tables and settings, and last its summary. If a file cannot
// be written, or failure is not nil, the summary says that the run failed.
func (f *Folder) Finish(run *results.Run, failure error) error {
	var tables []string
	for _, t := range run.Tables {
		if err := f.Write(t.Name+".csv", t.WriteCSV); err == nil {
			tables = append(tables, t.Name)
		} else if failure == nil {
			failure = err
		}
	}
	if failure == nil && run.Scenario != nil {
		failure = f.WriteBytes("scenario.yaml", run.Scenario)
	}
	if failure != nil {
		failure = fmt.Errorf("the results are incomplete: %w", failure)
		run.Summary.Status, run.Summary.Cause = results.Failed, failure.Error()
	}
	if err := f.writeSummary(run.Summary, tables); failure == nil {
		return err
	}
	return failure
}

// writeSummary adds the lists of the folder's tables and other files to the summary.
func (f *Folder) writeSummary(s results.Summary, tables []string) error {
	files := slices.DeleteFunc(slices.Clone(f.files), func(name string) bool {
		return name == summaryName || slices.Contains(tables, strings.TrimSuffix(name, ".csv"))
	})
	slices.Sort(files)
	text, err := json.Marshal(s)
	if err != nil {
		return err
	}
	if len(tables)+len(files) > 0 {
		lists, _ := json.Marshal(struct { // strings cannot fail
			Tables []string `json:"tables,omitempty"`
			Files  []string `json:"files,omitempty"`
		}{tables, files})
		text = slices.Concat(text[:len(text)-1], []byte(","), lists[1:])
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, text, "", "  "); err != nil {
		return err
	}
	return f.WriteBytes(summaryName, append(indented.Bytes(), '\n'))
}

// Abandon removes what was written for a run that never started, and closes the folder.
func (f *Folder) Abandon() error {
	for _, name := range f.files {
		_ = os.Remove(filepath.Join(f.Dir, name)) // what stays is marked as unfinished
	}
	err := f.Close()
	if f.created {
		_ = os.Remove(f.Dir) // it stays if anything else is in it
	}
	return err
}

// Close lets other processes have the folder.
func (f *Folder) Close() error {
	// Removing it first keeps a newcomer from locking a file that is about to go;
	// Windows allows that only afterwards.
	removed := os.Remove(f.lock.Path())
	err := f.lock.Unlock()
	if removed != nil {
		_ = os.Remove(f.lock.Path()) // an unlocked leftover does no harm
	}
	return err
}
