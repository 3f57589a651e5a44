package cli

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/sys/version"
	"github.com/v2xbridge/v2xbridge/sim"
)

//go:embed starter/*/*.go starter/*/*.py starter/*/*.yaml
var starters embed.FS

const modulePath = "github.com/v2xbridge/v2xbridge"

// writeStarter writes a folder with an application in a language, go or python, and a scenario for it.
func writeStarter(language, dir, clone string) error {
	files := map[string][]byte{}
	names, _ := fs.Glob(starters, "starter/"+language+"/*") // the pattern is valid
	for _, name := range names {
		files[path.Base(name)], _ = starters.ReadFile(name) // it is embedded
	}
	next := "v2xbridge run hello.yaml"
	if language == "go" {
		whole, err := addModule(files, clone)
		if err != nil {
			return err
		}
		next = "go run . run hello.yaml"
		if !whole {
			next = "go mod tidy && " + next
		}
	}
	names = slices.Sorted(maps.Keys(files))
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return sim.BadInput("%s exists already; choose another folder with --out", filepath.Join(dir, name))
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return sim.BadInput("%w", err)
	}
	for _, name := range names {
		if err := writeNew(filepath.Join(dir, name), files[name]); err != nil {
			return err
		}
	}
	fmt.Printf("Wrote %s in %s. Go there, then: %s\n", strings.Join(names, ", "), dir, next)
	return nil
}

var (
	ourModule  = regexp.MustCompile(`(?m)^module ` + regexp.QuoteMeta(modulePath) + `\r?$`)
	toolsBlock = regexp.MustCompile(`(?ms)^tool \(.*?^\)\s*`)
)

// addModule adds go.mod. With a clone, the module builds against that, with the same
// dependencies, and is whole. Otherwise the go command has to fetch this release.
func addModule(files map[string][]byte, clone string) (whole bool, err error) {
	release, _, _ := strings.Cut(version.Release, "+")
	require := fmt.Sprintf("require %s v%s\n", modulePath, release)
	if clone == "" {
		clone = findClone()
	} else if !isClone(clone) {
		return false, sim.BadInput("--clone: %s has no go.mod of v2xbridge", clone)
	}
	if clone == "" {
		files["go.mod"] = []byte("module hello\n\ngo 1.26\n\n" + require)
		return false, nil
	}
	clone, badPath := filepath.Abs(clone)
	module, noModule := os.ReadFile(filepath.Join(clone, "go.mod"))
	files["go.sum"], err = os.ReadFile(filepath.Join(clone, "go.sum"))
	module = toolsBlock.ReplaceAll(ourModule.ReplaceAll(module, []byte("module hello")), nil)
	files["go.mod"] = fmt.Appendf(module, "%s\nreplace %s => %q\n", require, modulePath, filepath.ToSlash(clone))
	return true, errors.Join(badPath, noModule, err)
}

// findClone looks above the place where this program was built, above the program, and above the working folder.
func findClone() string {
	_, source, _, _ := runtime.Caller(0)
	program, _ := os.Executable() // a place that is not known is not searched
	here, _ := os.Getwd()
	for _, dir := range []string{source, program, here} {
		for ; filepath.IsAbs(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
			if isClone(dir) {
				return dir
			}
		}
	}
	return ""
}

func isClone(dir string) bool {
	module, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	return err == nil && ourModule.Match(module)
}
