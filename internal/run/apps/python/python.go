// Package python holds the settings of an application that is written in Python.
package python

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/sim"
)

// interpreterVariable names the Python that the package's own commands run under.
const interpreterVariable = "V2XBRIDGE_PYTHON"

// defaultTimeout leaves time to import a large library.
const defaultTimeout = time.Minute

// Model is the line of Python applications in the table of models.
var Model = sim.Model[app.Model]{
	Name:     "python",
	Summary:  "Your own application, as a class of the Python package",
	Defaults: App{Traffic: true},
}

// App names a class. Package remote runs it.
type App struct {
	File        sim.Path  `key:"file" doc:"the Python file; without one, the class is passed to v2xbridge.run"`
	Class       string    `key:"class" doc:"the class's name, if the file has several applications"`
	Settings    any       `key:"settings" doc:"new values for the class's attributes, by name"`
	Traffic     bool      `key:"traffic" doc:"whether it reads the road or drives; false is faster with SUMO, and lets a study replay the mobility"`
	Interpreter string    `key:"interpreter" doc:"a Python that has the package; by default $V2XBRIDGE_PYTHON, or python3"`
	Timeout     *sim.Time `key:"timeout" min:"10ms" max:"24h" doc:"wall time for which a file's application may be silent; by default 1 min"`
}

// Check implements sim.Checker.
func (a App) Check() error {
	if a.File == "" && a.Class == "" {
		return errors.New("file: name the Python file that has the application")
	}
	if _, named := a.Settings.(map[string]any); !named && a.Settings != nil {
		return errors.New("settings: expected names with values")
	}
	if _, err := json.Marshal(a.Settings); err != nil {
		return fmt.Errorf("settings: %w", err)
	}
	return nil
}

// Launch returns how to start the program of a.File.
func (a App) Launch(role string) (peer.Launch, error) {
	if a.File == "" {
		return peer.Launch{Name: role, Timeout: peer.CallerTimeout}, nil
	}
	command := []string{cmp.Or(a.Interpreter, os.Getenv(interpreterVariable), "python3"), "-m", "v2xbridge._file"}
	return peer.Program{File: a.File, Command: command, Timeout: cmp.Or(a.Timeout, new(defaultTimeout))}.Launch(role)
}

// Drives implements app.Driving.
func (a App) Drives() bool { return a.Traffic }

// ReadsRoad implements app.RoadReader.
func (a App) ReadsRoad() bool { return a.Traffic }

// Start is never called by a run, which starts the class in its Python process.
func (App) Start(app.Host) app.Application { return nil }
