// Package ns2 runs a scenario's network in the real ns-2.
package ns2

import (
	"context"
	_ "embed" // for the federate
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/cosim/lockstep"
	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/sys/child"
	"github.com/v2xbridge/v2xbridge/sim"
)

var (
	//go:embed wire.tcl
	wireScript string
	//go:embed federate.tcl
	federateScript string
)

// Model returns the line of ns-2 in the table of networks.
func Model() sim.Model[network.Model] {
	return sim.Model[network.Model]{
		Name:     "ns2",
		Title:    "ns-2",
		Summary:  "The real ns-2 in lock-step, for broadcasts",
		Source:   "ns-2.35: Mac/802_11Ext on Phy/WirelessPhyExt",
		Defaults: settings{Window: lockstep.DefaultWindow, Timeout: peer.DefaultTimeout, Program: "ns"},
	}
}

type settings struct {
	lockstep.Window `key:",inline"`

	Timeout time.Duration `key:"timeout" min:"10ms" max:"24h" doc:"wall time for which ns-2 may be silent"`
	Program string        `key:"program" doc:"name or path of the ns program"`
}

// RunsOurProgram lets a scenario warn of settings that it does not use.
func (settings) RunsOurProgram() bool { return true }

// Find describes the ns-2 that a run would use by default, or says what is missing.
func Find(ctx context.Context) (string, error) {
	path, err := exec.LookPath("ns")
	if err != nil {
		return "", err
	}
	ctx, cancel := context.WithTimeout(ctx, peer.DefaultTimeout)
	defer cancel()
	var out strings.Builder
	cmd := exec.Command(path)
	cmd.Stdin = strings.NewReader("Mac/802_11Ext info class; package require Tcl 8.6; puts \"version [ns-version] \"; exit\n")
	cmd.Stdout = &out
	if err := child.Run(ctx, cmd); err != nil {
		return "", err
	}
	_, rest, ok := strings.Cut(out.String(), "version ")
	if !ok {
		return "", fmt.Errorf("%s is not an ns-2 with Mac/802_11Ext and Tcl 8.6", path)
	}
	version, _, _ := strings.Cut(rest, " ")
	return fmt.Sprintf("ns-%s at %s", version, path), nil
}

// Scope implements lockstep.Scoped.
func (settings) Scope(s *network.Settings) lockstep.Scope {
	scope := lockstep.Translate("ns-2", s).RadioScope()
	if s.Capture != nil {
		scope.Add("capture", true)
	}
	scope.Add("the error model", false)
	return scope
}

func (m settings) find() (string, error) {
	program, err := exec.LookPath(m.Program)
	if err != nil {
		return "", fmt.Errorf("ns-2: %w; on Debian or Ubuntu: apt install ns2", err)
	}
	return program, nil
}

// Locate makes a relative path to the program absolute, so that a saved scenario runs from any folder.
func (m *settings) Locate(string) (files []string, err error) {
	if filepath.Base(m.Program) != m.Program {
		m.Program, err = filepath.Abs(m.Program)
	}
	return nil, err
}

// Version returns a text that changes whenever the program that Open would run does.
func (m settings) Version(context.Context) (string, error) {
	program, err := m.find()
	if err != nil {
		return "", err
	}
	return lockstep.Stamp(program)
}

func (settings) Admit(s *network.Settings) error {
	_, err := translate(s)
	return err
}

func (m settings) Open(ctx context.Context, s network.Setup) (network.Network, error) {
	t, err := translate(s.Settings)
	if err != nil {
		return nil, err
	}
	program, err := m.find()
	if err != nil {
		return nil, err
	}
	script, err := os.CreateTemp("", "v2xbridge-*.tcl")
	if err != nil {
		return nil, err
	}
	defer os.Remove(script.Name()) // ns has read it by the time it connects
	_, err = script.WriteString(wireScript + federateScript)
	if err = errors.Join(err, script.Close()); err != nil {
		return nil, err
	}
	launch := peer.Launch{Name: "ns-2", Command: []string{program, script.Name()}, Listen: peer.Loopback, Timeout: m.Timeout}
	return lockstep.Open(ctx, s, m.Window, launch, t)
}
