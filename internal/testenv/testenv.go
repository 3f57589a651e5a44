// Package testenv finds the real programs and public files that tests run against.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing skips the test for want of something, or fails it when CI is set.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is missing, and CI does not skip", what)
	}
	t.Skipf("%s is missing; `make test` installs it", what)
}

// Program returns the path of an installed program, or calls Missing.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name)
	}
	return path
}

// root is found before any test can change the working directory, which begins as its package's folder.
var root = func() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}()

// Root returns the path of a file in the repository.
func Root(name string) string { return filepath.Join(root, name) }

// Shared returns the path of a third party's file, which the licence keeps out
// of the repository, in the folder "shared" beside it. Without it the test skips.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := Root(filepath.Join("..", "shared", name))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("no shared file %s", name)
	}
	return path
}
