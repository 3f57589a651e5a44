// Package configs holds the built-in scenarios and studies.
package configs

import (
	"embed"
	"io/fs"
	"strings"
)

//go:embed *.yaml studies/*.yaml
var files embed.FS

// Scenarios returns the names of the built-in scenarios, in order.
func Scenarios() []string { return names(".") }

// Scenario returns the text of a built-in scenario. Its first line is a comment that describes it.
func Scenario(name string) ([]byte, bool) {
	text, err := files.ReadFile(name + ".yaml")
	return text, err == nil && !strings.Contains(name, "/")
}

// Studies returns the names of the built-in studies, in order.
func Studies() []string { return names("studies") }

// Study returns the text of a built-in study. Its first line is a comment that describes it.
func Study(name string) ([]byte, bool) {
	text, err := files.ReadFile("studies/" + name + ".yaml")
	return text, err == nil
}

func names(dir string) (all []string) {
	entries, _ := fs.ReadDir(files, dir) // embedded, so it cannot fail
	for _, e := range entries {
		if name, ok := strings.CutSuffix(e.Name(), ".yaml"); ok {
			all = append(all, name)
		}
	}
	return all
}
