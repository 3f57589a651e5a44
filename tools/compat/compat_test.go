// Package compat checks that whatever worked with a release still works. `make compat` runs it.
package compat

import (
	"encoding/json"
	"flag"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

// releases are checked against the present tree. Each has a program in testdata, which never changes.
var releases = []struct {
	version, commit string
	hasPython       bool
}{
	{"0.1.0", "f58ea42", false},
	{"0.2.0", "13dd0c9", true},
}

var asked = flag.Bool("releases", false, "build the releases, and compare the present tree with them")

// tree is the source of one version, and its command.
type tree struct{ dir, binary string }

func TestReleases(t *testing.T) {
	if !*asked {
		t.Skip("`make compat` runs it")
	}
	t.Setenv("PYTHONDONTWRITEBYTECODE", "1")
	present := build(t, testenv.Root("."))
	for _, r := range releases {
		t.Run(r.version, func(t *testing.T) {
			old, testdata := build(t, checkOut(t, r.commit)), testenv.Root("tools/compat/testdata/"+r.version)
			t.Run("Go API", func(t *testing.T) { wantNone(t, apiBreaks(t, old.dir, present.dir)) })
			t.Run("schema", func(t *testing.T) { wantNone(t, schemaBreaks(old.schema(t), present.schema(t))) })
			t.Run("commands", func(t *testing.T) { wantKept(t, old.commands(t), present.commands(t)) })
			t.Run("protobuf", func(t *testing.T) { wantKept(t, old.protobuf(t), present.protobuf(t)) })
			t.Run("Go program", func(t *testing.T) {
				scenario := filepath.Join(testdata, "scenario.yaml")
				stored := filepath.Join(old.runGo(t, testdata, scenario), "scenario.yaml")
				present.runGo(t, testdata, scenario, stored)
			})
			if r.hasPython {
				t.Run("Python API", func(t *testing.T) {
					output(t, present.dir, python(t), "tools/compat/testdata/python_api.py", old.dir, present.dir)
				})
				t.Run("Python program", func(t *testing.T) {
					old.runPython(t, testdata)
					present.runPython(t, testdata)
				})
			}
		})
	}
}

func wantNone(t *testing.T, breaks []string) {
	t.Helper()
	for _, b := range breaks {
		t.Error(b)
	}
}

func wantKept(t *testing.T, old, present []string) {
	t.Helper()
	if len(old) == 0 {
		t.Error("the release has nothing to compare")
	}
	for _, fact := range old {
		if !slices.Contains(present, fact) {
			t.Error("gone or changed:", fact)
		}
	}
}

// output runs a command in a folder, and returns what it prints. The command must succeed.
func output(t *testing.T, dir string, command ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	var log strings.Builder
	cmd.Dir, cmd.Stderr = dir, &log
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", strings.Join(command, " "), err, out, &log)
	}
	return string(out)
}

// checkOut returns a folder with the files of a commit.
func checkOut(t *testing.T, commit string) string {
	root := testenv.Root(".")
	git := func(args ...string) (string, error) {
		out, err := exec.CommandContext(t.Context(), "git", append([]string{"-C", root}, args...)...).Output()
		return strings.TrimSpace(string(out)), err
	}
	lacks := func() bool {
		_, err := git("cat-file", "-e", commit+"^{commit}")
		return err != nil
	}
	shallow, _ := git("rev-parse", "--is-shallow-repository")
	remotes, _ := git("remote")
	if lacks() && shallow == "true" && remotes != "" {
		output(t, root, "git", "fetch", "--quiet", "--unshallow")
	}
	if lacks() {
		t.Fatalf("this copy lacks commit %s, so nothing can be checked; use a clone with its whole history", commit)
	}
	dir, archive := t.TempDir(), filepath.Join(t.TempDir(), "release.tar")
	output(t, root, "git", "archive", "--output", archive, commit)
	output(t, dir, "tar", "-xf", archive)
	return dir
}

func build(t *testing.T, dir string) tree { return tree{dir, link(t, dir, "./cmd/v2xbridge")} }

// link builds a program against the module in a folder.
func link(t *testing.T, dir, source string) string {
	program := filepath.Join(t.TempDir(), "v2xbridge")
	output(t, dir, "go", "build", "-ldflags=-s -w", "-o", program, source)
	return program
}

func (r tree) schema(t *testing.T) *schema {
	s := new(schema)
	if err := json.Unmarshal([]byte(output(t, r.dir, r.binary, "schema")), s); err != nil {
		t.Fatal(err)
	}
	return s
}

var (
	commandLine = regexp.MustCompile(`(?m)^([a-z][a-z-]*)\t`)
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[a-z0-9-]+)`)
)

// commands lists each command, and each with each of its flags.
func (r tree) commands(t *testing.T) (all []string) {
	for _, command := range commandLine.FindAllStringSubmatch(output(t, r.dir, r.binary, "__complete", ""), -1) {
		all = append(all, command[1])
		for _, flags := range flagLine.FindAllStringSubmatch(output(t, r.dir, r.binary, command[1], "--help"), -1) {
			for _, name := range strings.Fields(flags[1] + " " + flags[2]) {
				all = append(all, command[1]+" "+name)
			}
		}
	}
	return all
}

// runGo builds a release's program against the tree, runs it on each scenario, and returns
// the last result folder. The program checks its own results.
func (r tree) runGo(t *testing.T, testdata string, scenarios ...string) (folder string) {
	program := link(t, r.dir, filepath.Join(testdata, "main.go"))
	for _, scenario := range scenarios {
		folder = t.TempDir()
		output(t, r.dir, program, scenario, folder)
	}
	return folder
}

func (r tree) runPython(t *testing.T, testdata string) {
	t.Setenv("PYTHONPATH", filepath.Join(r.dir, "python"))
	t.Setenv("V2XBRIDGE_BINARY", r.binary)
	output(t, t.TempDir(), python(t), filepath.Join(testdata, "program.py"))
}

// python returns an interpreter that has the package's dependencies, but not the package.
func python(t *testing.T) string {
	return strings.TrimSpace(output(t, testenv.Root("."), "scripts/python.sh", "interpreter"))
}
