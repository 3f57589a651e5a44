package ns2

import (
	_ "embed" // for the library
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/v2xbridge/v2xbridge/sim"
)

//go:embed script.tcl
var libraryScript string

// Script is a user's own ns-2 script, which takes the scenario's mobility.
type Script struct {
	Prefix string // the ns program, or a folder that has it or bin/ns; "" for the one on the PATH
}

// IsScript reports whether a program's file is for ns-2.
func IsScript(path string) bool { return strings.EqualFold(filepath.Ext(path), ".tcl") }

// Library returns the Tcl that the script sources.
func (Script) Library() string { return wireScript + libraryScript }

// Interpreter returns the path of ns.
func (s Script) Interpreter() (string, error) {
	if s.Prefix == "" {
		return settings{Program: "ns"}.find()
	}
	for _, name := range []string{"", "ns", "bin/ns"} {
		if path, err := exec.LookPath(filepath.Join(s.Prefix, name)); err == nil {
			return path, nil
		}
	}
	return "", sim.BadInput("program.prefix: %s is neither ns-2's program nor a folder with ns or bin/ns", s.Prefix)
}
