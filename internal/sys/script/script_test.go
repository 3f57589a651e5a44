package script

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheFilesOfACommand(t *testing.T) {
	files := fstest.MapFS{}
	for name, text := range map[string]string{
		"main.py":         "import json, util\nsys.path.insert(0, 'lib')\nimport far\nopen('my table.csv')",
		"util.py":         "from pkg import (\n  a,\n)",
		"pkg/__init__.py": "", "pkg/__main__.py": "", "pkg/a.py": "from .b import x", "pkg/b.py": "", "pkg/unused.py": "",
		"lib/far.py": "", "my table.csv": "unused.txt", "unused.txt": "", "gains.json": "",
		"start":       "#!/bin/sh\n. \"$HERE/env.sh\"",
		"env.sh":      "",
		"ctl/main.go": "", "ctl/notes.txt": "",
	} {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, files); err != nil {
		t.Fatal(err)
	}
	const pkg = "pkg/__init__.py,pkg/__main__.py,pkg/a.py,pkg/b.py"
	for command, want := range map[string]string{
		"python3,main.py":              "lib/far.py,main.py,my table.csv," + pkg + ",util.py",
		"python3,-m,pkg.a":             pkg,
		"./start,--gains=gains.json":   "env.sh,gains.json,start",
		"sh,-c,exec sh env.sh --quiet": "env.sh",
		"go,run,./ctl":                 "ctl/main.go",
	} {
		var got []string
		for _, path := range Follow(InCommand(strings.Split(command, ","), dir), dir) {
			name, _ := filepath.Rel(dir, path)
			got = append(got, filepath.ToSlash(name))
		}
		slices.Sort(got)
		if strings.Join(got, ",") != want {
			t.Errorf("%s: %q", command, got)
		}
	}
}
