package sumo

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/v2xbridge/v2xbridge/sim"
)

// launch is a Veins launch file (.launchd.xml). It lists the files that Veins
// copies into one folder for SUMO, each under its own name or another.
type launch struct {
	path       string
	config     string            // where the configuration lies
	configName string            // and its name in SUMO's folder
	files      map[string]string // where each file lies, by its name in SUMO's folder
	seed       int
}

func readLaunch(path string) (*launch, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	l, base := &launch{path: path, files: map[string]string{}}, filepath.Dir(path)
	err = scan(path, func(e element) error {
		switch e.Name.Local {
		case "basedir":
			base = within(filepath.Dir(path), e.attr("path"))
		case "seed":
			seed, err := strconv.Atoi(e.attr("value"))
			l.seed = seed
			if err != nil {
				return fmt.Errorf("the seed %q is not a whole number", e.attr("value"))
			}
		case "copy":
			return l.add(e)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if l.configName == "" {
		return nil, sim.BadInput(`%s: no <copy> has type="config" to name the SUMO configuration`, path)
	}
	for name, file := range l.files {
		l.files[name] = within(base, file)
		if _, err := os.Stat(l.files[name]); err != nil {
			return nil, sim.BadInput("%s: %w", path, err)
		}
	}
	l.config = l.files[l.configName]
	return l, nil
}

func (l *launch) add(e element) error {
	file := e.attr("file")
	name := cmp.Or(e.attr("name"), filepath.Base(file))
	switch {
	case file == "":
		return errors.New("<copy> names no file")
	case name != filepath.Base(name) || !filepath.IsLocal(name):
		return fmt.Errorf("the name %q is not a plain file name", name)
	case e.attr("type") == "config" && l.configName != "":
		return errors.New(`a second <copy> has type="config"`)
	case e.attr("type") == "config":
		l.configName = name
	}
	l.files[name] = file
	return nil
}

// inPlace reports whether every file already lies beside the configuration, under its name for SUMO.
func (l *launch) inPlace() bool {
	for name, file := range l.files {
		if file != filepath.Join(filepath.Dir(l.config), name) {
			return false
		}
	}
	return true
}

// gather puts the files into a new folder, and returns the configuration there.
func (l *launch) gather(dir string) (config string, err error) {
	if err := os.Mkdir(dir, 0o777); err != nil {
		return "", err
	}
	for name, file := range l.files {
		if to := filepath.Join(dir, name); os.Symlink(file, to) != nil {
			err = errors.Join(err, copyFile(file, to))
		}
	}
	return filepath.Join(dir, l.configName), err
}
