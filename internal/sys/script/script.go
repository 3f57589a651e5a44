// Package script finds the files that a user's program depends on. It parses no language:
// a name in a comment counts too, and a name that the program computes does not.
package script

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var sourceEndings = []string{".py", ".sh", ".bash", ".jl", ".r", ".m", ".js", ".mjs", ".ts", ".rb", ".pl", ".lua", ".tcl", ".go", ".java", ".c", ".cc", ".cpp", ".h", ".hh", ".hpp"}

// longestSource bounds what is searched for the names of other files.
const longestSource = 1 << 20

// IsSource reports whether a file is a script or other program text.
func IsSource(path string) bool {
	if slices.Contains(sourceEndings, strings.ToLower(filepath.Ext(path))) {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false // reading from a pipe would take from it
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var start [2]byte
	_, _ = file.Read(start[:]) // a shorter file is no script
	return string(start[:]) == "#!"
}

// Follow returns some files, those that any program text among them names or imports,
// and so on. It looks beside the naming file and in the working folders.
func Follow(files []string, working ...string) []string {
	all := slices.Clone(files)
	for i := 0; i < len(all); i++ {
		for _, path := range Names(all[i], append([]string{filepath.Dir(all[i])}, working...)...) {
			if !slices.Contains(all, path) {
				all = append(all, path)
			}
		}
	}
	return all
}

// Names returns the files in some folders that a program text names. It returns nil for any other file.
func Names(path string, dirs ...string) []string {
	if info, err := os.Stat(path); err != nil || info.Size() > longestSource || !IsSource(path) {
		return nil
	}
	text, _ := os.ReadFile(path) // whoever runs it reports that
	return slices.DeleteFunc(named(string(text), filepath.Ext(path), dirs), func(other string) bool { return other == path })
}

// InCommand returns the files that a command names when it runs in dir. A folder in it, as
// in "go run ./controller", stands for the program texts that it holds.
func InCommand(command []string, dir string) []string {
	ending := ""
	if slices.Contains(command, "-m") {
		ending = ".py"
	}
	files := named(strings.Join(command, " "), ending, []string{dir})
	for _, path := range command {
		if _, value, found := strings.Cut(path, "="); found && path[0] == '-' {
			path = value
		}
		if path == "" {
			continue
		} else if !filepath.IsAbs(path) {
			path = filepath.Join(dir, path)
		}
		files = appendFile(files, path)
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			entries, _ := os.ReadDir(path)
			for _, e := range entries {
				if inner := filepath.Join(path, e.Name()); IsSource(inner) {
					files = appendFile(files, inner)
				}
			}
		}
	}
	return files
}

var (
	word       = regexp.MustCompile(`[\pL\pN_./~+-]+`)
	quoted     = regexp.MustCompile(`"[^"\n]+"|'[^'\n]+'`)
	searchPath = regexp.MustCompile(`sys\.path(.*)`)
	fromImport = regexp.MustCompile(`from\s+([\w.]+)\s+import\s+(\([^)]*|.*)`)
)

// named returns the files in some folders that a text names: in full, or as modules whose files have an ending.
func named(text, ending string, dirs []string) (files []string) {
	words := word.FindAllString(text, -1)
	for _, q := range quoted.FindAllString(text, -1) {
		words = append(words, q[1:len(q)-1])
	}
	for _, m := range searchPath.FindAllStringSubmatch(text, -1) {
		dirs = slices.Concat(dirs, foldersIn(m[1], dirs))
	}
	for _, m := range fromImport.FindAllStringSubmatch(text, -1) {
		for _, name := range word.FindAllString(m[2], -1) {
			words = append(words, strings.TrimSuffix(m[1], ".")+"."+name)
		}
	}
	words = slices.DeleteFunc(words, isFraction) // a movement file is Tcl, and has thousands
	slices.Sort(words)
	for _, w := range slices.Compact(words) {
		for _, name := range spellings(w, ending) {
			for _, dir := range dirs {
				// As in "$HERE/helper.sh", what looks absolute may go on from a folder.
				files = appendFile(files, filepath.Join(dir, name))
			}
			if filepath.IsAbs(name) && filepath.Ext(name) != "" {
				files = appendFile(files, name)
			}
		}
	}
	return files
}

func isFraction(word string) bool {
	return strings.Count(word, ".") == 1 && strings.Trim(word, "-.0123456789") == ""
}

// foldersIn returns the folders that the quoted words in some text stand for.
func foldersIn(text string, dirs []string) (folders []string) {
	for _, q := range quoted.FindAllString(text, -1) {
		name := q[1 : len(q)-1]
		if filepath.IsAbs(name) {
			folders = append(folders, name)
		}
		for _, dir := range dirs {
			folders = append(folders, filepath.Join(dir, name))
		}
	}
	return slices.DeleteFunc(folders, func(path string) bool {
		info, err := os.Stat(path)
		return err != nil || !info.IsDir()
	})
}

// spellings returns the files that a word may stand for: a.b for a.b, a/b.py, a/b/__init__.py and a/__init__.py.
func spellings(w, ending string) []string {
	names := []string{w}
	if _, rest, found := strings.Cut(w, "/"); found && !filepath.IsAbs(w) {
		names = append(names, rest) // it may follow a variable
	}
	if ending == "" {
		return names
	}
	if strings.Contains(w, "/") {
		return append(names, w+ending)
	}
	module := strings.TrimLeft(w, ".")
	path := strings.Repeat("../", max(0, len(w)-len(module)-1))
	for part := range strings.SplitSeq(module, ".") {
		path = filepath.Join(path, part)
		names = append(names, path+ending, filepath.Join(path, "__init__"+ending), filepath.Join(path, "__main__"+ending))
	}
	return names
}

func appendFile(files []string, path string) []string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || slices.Contains(files, path) {
		return files
	}
	return append(files, path)
}
