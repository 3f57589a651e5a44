package study

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/v2xbridge/v2xbridge/results"
)

// TestMain lets the test binary stand in for the command: "work ORDERS" or "sweep STUDY OUT".
func TestMain(m *testing.M) {
	var err error
	switch args := slices.Concat(os.Args, []string{""}); args[1] {
	case "work":
		err = Work(context.Background(), args[2], func(text string) { fmt.Println(text) })
	case "sweep":
		var s *Study
		if s, err = Load(args[2]); err == nil {
			_, err = s.Run(context.Background(), Options{Out: args[3]})
		}
	default:
		goleak.VerifyTestMain(m)
	}
	if err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

const small = `
base: {duration: 300ms, mobility: {model: highway, length_m: 300}}
seeds: 2
axes:
  mobility.vehicles: [10, 20]
  beacon.bytes: [100, 400]
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func studyFile(t *testing.T, text string) string {
	t.Helper()
	return write(t, filepath.Join(t.TempDir(), "a study.yaml"), text)
}

// attempt runs a study, and returns its last progress too.
func attempt(t *testing.T, name string, o Options, set ...string) (r *results.Run, last Progress, err error) {
	t.Helper()
	s, err := Load(name, set...)
	if err != nil {
		t.Fatal(err)
	}
	o.Progress = func(p Progress) { last = p }
	r, err = s.Run(t.Context(), o)
	return r, last, err
}

func run(t *testing.T, name, out string, set ...string) (*results.Run, Progress) {
	t.Helper()
	r, last, err := attempt(t, name, Options{Out: out}, set...)
	if err != nil {
		t.Fatal(err)
	}
	return r, last
}

func sameConclusions(t *testing.T, a, b string) {
	t.Helper()
	for _, name := range []string{"results.csv", "results.parquet", "runs.csv", "report.html"} {
		if string(must(os.ReadFile(filepath.Join(a, name)))) != string(must(os.ReadFile(filepath.Join(b, name)))) {
			t.Errorf("%s differs", name)
		}
	}
}

func find(dir, pattern string) (paths []string) {
	for _, name := range must(fs.Glob(os.DirFS(dir), pattern)) {
		paths = append(paths, filepath.Join(dir, name))
	}
	return paths
}

func await(t *testing.T, what string, ready func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !ready(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}
