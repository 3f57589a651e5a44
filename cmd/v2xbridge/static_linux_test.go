package main

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

// A small program stands in for the command, which would take a second full build.
func TestBuildWithCgoIsStatic(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles package net with cgo")
	}
	testenv.Program(t, "gcc")
	static, err := os.ReadFile("static_linux.go")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		"static.go": string(static),
		"main.go":   `package main; import "net"; func main() { if _, err := net.LookupHost("localhost"); err != nil { panic(err) } }`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	program := filepath.Join(dir, "program")
	build := exec.Command("go", "build", "-o", program, "main.go", "static.go")
	build.Dir, build.Env = dir, append(os.Environ(), "CGO_ENABLED=1")
	for _, cmd := range []*exec.Cmd{build, exec.Command(program)} {
		if out, err := cmd.CombinedOutput(); err != nil || len(out) > 0 {
			t.Fatalf("%s: %v\n%s", cmd, err, out)
		}
	}
	f, err := elf.Open(program)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if libraries, err := f.ImportedLibraries(); err != nil || len(libraries) > 0 {
		t.Errorf("links against %v (%v)", libraries, err)
	}
}
