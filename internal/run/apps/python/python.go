// Package python holds the settings of an application that is written in Python.
package python

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/config/settings"
	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/run/apps/values"
	"github.com/v2xbridge/v2xbridge/sim"
)

// interpreterVariable names the Python that the package's own commands run under.
const interpreterVariable = "V2XBRIDGE_PYTHON"

// defaultTimeout leaves time to import a large library.
const defaultTimeout = time.Minute

// Model is the line of Python applications in the table of models.
var Model = sim.Model[app.Model]{
	Name:     "python",
	Phrase:   "our own Python application {file}",
	Summary:  "Your own application, as a class of the Python package",
	Defaults: App{Traffic: true},
}

// App names a class. Package remote runs it.
type App struct {
	File        sim.Path  `key:"file" doc:"the Python file; without one, the class is passed to v2xbridge.run"`
	Class       string    `key:"class" doc:"the class's name, if the file has several applications"`
	Settings    any       `key:"settings" doc:"new values for the class's attributes, by name"`
	Traffic     bool      `key:"traffic" doc:"whether it reads the road or drives; false is faster with SUMO, and lets a study replay the mobility"`
	Interpreter string    `key:"interpreter" needs:"file!=" doc:"a Python that has the package; by default $V2XBRIDGE_PYTHON, or python3"`
	Dir         sim.Path  `key:"dir" needs:"file!=" doc:"its working folder; by default yours"`
	Timeout     *sim.Time `key:"timeout" min:"10ms" max:"24h" needs:"file!=" doc:"wall time for which a file's application may be silent; by default 1 min"`
}

// Check implements sim.Checker.
func (a App) Check() error {
	if a.File == "" && a.Class == "" {
		return errors.New("file: name the Python file that has the application")
	}
	if _, named := a.Settings.(map[string]any); !named && a.Settings != nil {
		return errors.New("settings: expected names with values")
	}
	if _, err := a.SettingsJSON(); err != nil {
		return fmt.Errorf("settings: %w", err)
	}
	return nil
}

// SettingsJSON returns the settings as Python gets them.
func (a App) SettingsJSON() ([]byte, error) { return values.Marshal(settings.Value(a.Settings)) }

// Locate implements settings.Locating.
func (a *App) Locate(dir string) ([]string, error) {
	p := peer.Program{File: a.File, Dir: a.Dir}
	if a.File != "" && (a.Settings != nil || a.Interpreter != "" && filepath.Base(a.Interpreter) != a.Interpreter) {
		p.Command = []string{a.Interpreter} // either may hold a relative path
	}
	files, err := p.Locate(dir)
	a.Dir = p.Dir
	return files, err
}

// Launch returns how to start the program of a.File.
func (a App) Launch(role string) (peer.Launch, error) {
	if a.File == "" {
		return peer.Launch{Name: role, Timeout: peer.CallerTimeout}, nil
	}
	command := []string{cmp.Or(a.Interpreter, os.Getenv(interpreterVariable), "python3"), "-m", "v2xbridge._file"}
	return peer.Program{File: a.File, Command: command, Dir: a.Dir, Timeout: cmp.Or(a.Timeout, new(defaultTimeout))}.Launch(role)
}

// Drives implements app.Driving.
func (a App) Drives() bool { return a.Traffic }

// ReadsRoad implements app.RoadReader.
func (a App) ReadsRoad() bool { return a.Traffic }

// Start is never called by a run, which starts the class in its Python process.
func (App) Start(app.Host) app.Application { return nil }
