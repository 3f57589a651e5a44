// Command licences prints the terms of Go and of every module in the v2xbridge binary,
// for the archives and the wheel. Run it from the top of the repository.
//
//	usage: licences OS ARCH
package main

import (
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

var terms = regexp.MustCompile(`(?i)licen[cs]e|^copying|^notice|^e[dp]l-v|^ftl\.txt$`)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: licences OS ARCH")
	}
	listed := goSays("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", "./cmd/v2xbridge")
	for _, line := range slices.Compact(slices.Sorted(strings.Lines("Go " + goSays("env", "GOROOT") + listed))) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
		fmt.Printf("\n======== %s ========\n\n", module)
		err := printTerms(os.DirFS(dir))
		if err != nil {
			log.Fatalf("%s: %v", module, err)
		}
	}
}

// goSays returns the output of a go command for the target.
func goSays(args ...string) string {
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+os.Args[1], "GOARCH="+os.Args[2]), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		log.Fatalf("go %s: %v", args[0], err)
	}
	return string(out)
}

// printTerms prints the licence files in a module's folder and in those directly under it.
func printTerms(module fs.FS) error {
	return fs.WalkDir(module, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && strings.Contains(path, "/"):
			return fs.SkipDir
		case !entry.Type().IsRegular() || !terms.MatchString(entry.Name()) || strings.HasSuffix(path, ".go"):
			return nil
		}
		text, err := fs.ReadFile(module, path)
		if err == nil && !utf8.Valid(text) { // a wheel's licence files must be UTF-8, and FreeType's is not
			text, err = charmap.Windows1252.NewDecoder().Bytes(text)
		}
		if err == nil {
			_, err = os.Stdout.Write(text)
		}
		return err
	})
}
