package sumo

import (
	"bytes"
	"io"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
)

// references lists the elements that name a further input, and the attribute that does.
var references = map[string]string{"include": "href", "rerouter": "file", "variableSpeedSign": "file", "calibrator": "file"}

func referenceTags() (tags []string) {
	for name := range references {
		tags = append(tags, "<"+name)
	}
	return tags
}

// Inputs returns the files that SUMO may read besides the one that ReadConfig was given.
// They are for telling when a result is stale, so one too many does no harm.
func (c *Config) Inputs() []string {
	var found inputs
	if c.launch != nil {
		for _, name := range slices.Sorted(maps.Keys(c.launch.files)) {
			found.add(c.launch.files[name], true)
		}
	}
	found.addNamed(c.inFile, filepath.Dir(c.path))
	found.addNamed(c.given, "")
	return found
}

type inputs []string

func (found *inputs) addNamed(values map[string]string, dir string) {
	for _, option := range slices.Sorted(maps.Keys(values)) {
		if !isInput(option) {
			continue
		}
		mayRefer := option == "additional-files" || option == "route-files"
		for file := range strings.SplitSeq(values[option], ",") {
			file = expand(strings.TrimSpace(file))
			found.add(within(dir, file), mayRefer)
			if plain, err := url.PathUnescape(file); err == nil { // SUMO saves a space as %20
				found.add(within(dir, plain), mayRefer)
			}
		}
	}
}

// add adds a file if it exists, and those that it refers to.
func (found *inputs) add(path string, mayRefer bool) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || slices.Contains(*found, path) {
		return
	}
	*found = append(*found, path)
	if !mayRefer || !mentions(path, referenceTags()...) {
		return
	}
	_ = scan(path, func(e element) error { // SUMO reports what is wrong with it
		if attribute, ok := references[e.Name.Local]; ok {
			found.add(within(filepath.Dir(path), e.attr(attribute)), true)
		}
		return nil
	})
}

// mentions reports whether a file has any of some short texts. That spares the parsing of large files, which seldom do.
func mentions(path string, texts ...string) bool {
	file, err := textfile.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	const overlap = 32 // longer than any text sought
	block := make([]byte, 64<<10)
	for {
		n, err := io.ReadFull(file, block[overlap:])
		for _, text := range texts {
			if bytes.Contains(block[:overlap+n], []byte(text)) {
				return true
			}
		}
		if err != nil {
			return false
		}
		copy(block, block[len(block)-overlap:])
	}
}
