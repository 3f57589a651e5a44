package work

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/v2xbridge/v2xbridge/internal/output/folder"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
)

// stampName is the last file that a task writes.
const stampName = "done.json"

// stamp says what a task was made from and what it made, by SHA-256. The sums of its
// own files expose one that a power cut left empty, or that someone has changed.
type stamp struct {
	Program string            `json:"program"`
	Inputs  map[string]string `json:"inputs"`
	Files   map[string]string `json:"files"`
	Failure string            `json:"failure,omitempty"`
}

// Store is the tasks' folders.
type Store struct {
	Dir     string
	Program string // the sum of this executable

	inputs sync.Map // version of a file → func() (string, error)
}

var program = sync.OnceValues(func() (string, error) {
	// Linux shows the running program here even after it has been replaced.
	if sum, err := job.HashFile("/proc/self/exe"); err == nil {
		return sum, nil
	}
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	return job.HashFile(path)
})

// NewStore returns the store in a study's folder.
func NewStore(dir string) (*Store, error) {
	sum, err := program()
	if err != nil {
		return nil, fmt.Errorf("cannot tell which program this is: %w", err)
	}
	return &Store{Dir: dir, Program: sum}, nil
}

// Path returns a task's folder, or a file in it.
func (s *Store) Path(folder string, name ...string) string {
	return filepath.Join(s.Dir, filepath.FromSlash(folder), filepath.Join(name...))
}

// inputSum returns "" for a file that cannot be read. A large one is read only once.
func (s *Store) inputSum(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	version := fmt.Sprint(info.Size(), info.ModTime().UnixNano(), path)
	once, _ := s.inputs.LoadOrStore(version, sync.OnceValues(func() (string, error) { return job.HashFile(path) }))
	sum, _ := once.(func() (string, error))()
	return sum
}

func (s *Store) read(folder string) (st stamp, ok bool) {
	text, err := os.ReadFile(s.Path(folder, stampName))
	ok = err == nil && json.Unmarshal(text, &st) == nil && st.Program == s.Program
	return st, ok
}

// Done reports whether this program has completed a task from the present inputs, and its files are whole.
func (s *Store) Done(t *Task) bool {
	st, ok := s.read(t.Folder)
	if !ok || st.Failure != "" || len(st.Files) == 0 {
		return false
	}
	for path, sum := range st.Inputs {
		if sum == "" || s.inputSum(path) != sum {
			return false
		}
	}
	for name, want := range st.Files {
		if sum, _ := job.HashFile(s.Path(t.Folder, name)); sum != want {
			return false
		}
	}
	return true
}

// Ended reports whether a task has ended since Forget, and how it failed if it did.
func (s *Store) Ended(t *Task) (ended bool, failure error) {
	st, ok := s.read(t.Folder)
	if ok && st.Failure != "" {
		failure = errors.New(st.Failure)
	}
	return ok, failure
}

// Forget marks a task as not yet tried.
func (s *Store) Forget(t *Task) error {
	if err := os.Remove(s.Path(t.Folder, stampName)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// seal stamps a task's folder.
func (s *Store) seal(f *folder.Folder, st stamp) error {
	entries, err := os.ReadDir(f.Dir)
	if err != nil {
		return err
	}
	st.Files = map[string]string{}
	for _, e := range entries {
		if name := e.Name(); e.Type().IsRegular() && name[0] != '.' && name != stampName && filepath.Ext(name) != folder.Partial {
			if st.Files[name], err = job.HashFile(filepath.Join(f.Dir, name)); err != nil {
				return err
			}
		}
	}
	text, err := json.MarshalIndent(st, "", "  ")
	if err != nil {
		return err
	}
	return f.WriteBytes(stampName, append(text, '\n'))
}
