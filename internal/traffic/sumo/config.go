// Package sumo knows SUMO as a program: where it is, how to start it without
// harm to the user's folder, and what its configuration and map files say.
package sumo

import (
	"encoding/xml"
	"errors"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

// synonyms maps SUMO's other names for the options that matter here.
var synonyms = map[string]string{
	"n": "net-file", "net": "net-file", "r": "route-files", "routes": "route-files",
	"a": "additional-files", "additional": "additional-files", "e": "end", "srand": "seed", "abs-rand": "random",
}

func canonical(name string) string {
	if full, ok := synonyms[name]; ok {
		return full
	}
	return name
}

// Config is a configuration file with command-line options laid over it.
type Config struct {
	path    string
	options []string
	inFile  map[string]string
	given   map[string]string // by options
}

var (
	variable = regexp.MustCompile(`\$\{(\w+)\}`)
	option   = regexp.MustCompile(`(?s)^--?([A-Za-z][^=]*)(=(.*))?$`)
)

// ReadConfig reads a configuration. Without a path it holds the options alone.
func ReadConfig(path string, options []string) (*Config, error) {
	c := &Config{options: options, inFile: map[string]string{}, given: map[string]string{}}
	for i, word := range options {
		if m := option.FindStringSubmatch(word); m != nil {
			if m[2] == "" && i+1 < len(options) && !option.MatchString(options[i+1]) {
				m[3] = options[i+1]
			}
			c.given[canonical(m[1])] = m[3]
		}
	}
	if path == "" {
		return c, nil
	}
	var err error
	if c.path, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	return c, scan(path, func(e element) error {
		if e.depth == 0 && slices.Contains([]string{"net", "routes", "additional", "fcd-export"}, e.Name.Local) {
			return errors.New("this is a <" + e.Name.Local + "> file, not a SUMO configuration (.sumocfg)")
		}
		c.inFile[canonical(e.Name.Local)] = variable.ReplaceAllStringFunc(e.attr("value")+e.attr("v"), func(v string) string {
			return os.Getenv(v[2 : len(v)-1])
		})
		return nil
	})
}

// Given reports whether the command-line options set an option.
func (c *Config) Given(name string) bool {
	_, ok := c.given[name]
	return ok
}

func (c *Config) value(name string) string {
	if c.Given(name) {
		return c.given[name]
	}
	return c.inFile[name]
}

// Int returns an option's value, or SUMO's default for it, which the caller gives.
func (c *Config) Int(name string, otherwise int) int {
	if n, err := strconv.Atoi(strings.TrimSpace(c.value(name))); err == nil {
		return n
	}
	return otherwise
}

func isTrue(value string) bool {
	return slices.Contains([]string{"true", "yes", "on", "1", "x", "t"}, strings.ToLower(value))
}

// Files returns the files that the options of these names list.
func (c *Config) Files(names ...string) (files []string) {
	for _, name := range names {
		for file := range strings.SplitSeq(c.value(name), ",") {
			if file = strings.TrimSpace(file); file == "" {
				continue
			}
			if plain, err := url.PathUnescape(file); err == nil && !c.Given(name) {
				file = plain // SUMO saves a space as %20
			}
			if !filepath.IsAbs(file) && !c.Given(name) {
				file = filepath.Join(filepath.Dir(c.path), file)
			}
			files = append(files, file)
		}
	}
	return files
}

// Calibrated reports whether calibrators may add vehicles that SUMO does not announce.
func (c *Config) Calibrated() (found bool) {
	for _, file := range c.Files("additional-files") {
		_ = scan(file, func(e element) error { // SUMO has accepted the file
			found = found || e.Name.Local == "calibrator"
			return nil
		})
	}
	return found
}

type element struct {
	xml.StartElement
	depth int
}

func (e element) attr(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// scan visits each element of an XML file. Errors name the file and the line.
func scan(path string, visit func(element) error) error {
	file, err := textfile.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	decoder := textfile.NewXMLDecoder(file)
	for depth, empty := 0, true; ; {
		token, err := decoder.Token()
		switch t := token.(type) {
		case xml.StartElement:
			err = visit(element{t, depth})
			depth, empty = depth+1, false
		case xml.EndElement:
			depth--
		}
		switch {
		case errors.Is(err, io.EOF) && empty:
			return sim.BadInput("%s: there is no XML in it", path)
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, sim.ErrInput):
			return err
		case err != nil:
			line, _ := decoder.InputPos()
			return textfile.ErrorAt(path, line, "%v", err)
		}
	}
}
