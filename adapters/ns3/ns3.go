// Package ns3 runs a scenario's network in the real ns-3. The C++ that it needs
// is embedded, built on first use and cached.
package ns3

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/cosim/lockstep"
	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Model returns the line of ns-3 in the table of networks.
func Model() sim.Model[network.Model] {
	return sim.Model[network.Model]{
		Name:     "ns3",
		Title:    "ns-3",
		Summary:  "The real ns-3 in lock-step: its 802.11p, or an ns-3 program of your own",
		Source:   supported + ": AdhocWifiMac on YansWifiPhy",
		Defaults: settings{Window: lockstep.DefaultWindow, Timeout: peer.DefaultTimeout},
	}
}

type settings struct {
	lockstep.Window `key:",inline"`

	Timeout time.Duration `key:"timeout" min:"10ms" max:"24h" doc:"wall time for which ns-3 may be silent"`
	Prefix  string        `key:"prefix" doc:"your own ns-3: its built source tree, or where it is installed; by default $NS3_PREFIX, then the system's"`
	Source  sim.Path      `key:"source" doc:"your own ns-3 program, a C++ file that includes v2xbridge.h"`
	Args    []string      `key:"args" needs:"source!=" doc:"arguments for that program"`
}

func (m settings) translate(s *network.Settings) (*lockstep.Translation, error) {
	t := lockstep.Translate("ns-3", s)
	if m.Source != "" {
		return t, t.AdmitUnknown()
	}
	err := t.Admit(cosim.Capability_LINK_LOSSES, cosim.Capability_RATE_SENSITIVITY,
		cosim.Capability_GROUP_ACCESS, cosim.Capability_REPLACE_STALE, cosim.Capability_BIT_ERRORS)
	if err != nil {
		return nil, err
	}
	for _, g := range s.Groups {
		access := g.MAC.(network.Contending).CSMA()
		if access.ReplaceStale {
			t.Note("mac.replace_stale: in ns-3 a beacon keeps the queue_lifetime that was left to the one that it replaces")
		}
		headers := 36 // of the MAC and LLC, with the checksum
		if access.QoS {
			headers += 2
		}
		if bytes := g.Traffic.LastBytes + g.MAC.Overhead(); g.Traffic.Packets > 0 && bytes < headers {
			return nil, t.Refuse("mac.overhead_bytes", fmt.Sprintf("a frame of %d bytes; its headers take %d", bytes, headers))
		}
	}
	if locksOnNoise(s) {
		t.Setup.Options = map[string]float64{"stay locked": 1}
		t.Note("radio.preamble_sinr_db: ns-3 was made to stay locked on a frame whose SIGNAL field fails, as the native receiver does; by itself it gives the frame up")
	}
	return t, nil
}

// locksOnNoise reports whether receivers lock on frames so weak that noise alone spoils over 1 % of their SIGNAL fields.
func locksOnNoise(s *network.Settings) bool {
	const signalBits = 24
	bitError := s.Reception.Curve(phy.Rates()[0]).BitError
	return bitError != nil && signalBits*bitError(s.PreambleSINR.Linear()) > 0.01
}

// Scope implements lockstep.Scoped.
func (m settings) Scope(s *network.Settings) lockstep.Scope {
	t := lockstep.Translate("ns-3", s)
	if m.Source != "" {
		return t.UnknownScope()
	}
	scope := t.RadioScope()
	scope.Add("the error model", len(t.Setup.Errors) == 0)
	if t.Setup.CaptureDb != nil {
		scope.Add("the rule of capture", false)
	}
	if locksOnNoise(s) {
		scope.Add("staying locked after a failed SIGNAL field", false)
	}
	return scope
}

// RunsOurProgram lets a scenario warn of settings that it does not use.
func (m settings) RunsOurProgram() bool { return m.Source == "" }

// Locate makes a relative prefix absolute, so that a saved scenario runs from any folder.
func (m *settings) Locate(string) (files []string, err error) {
	if m.Prefix != "" {
		m.Prefix, err = filepath.Abs(m.Prefix)
	}
	return nil, err
}

// Version returns a text that changes whenever the program that Open would run does. It builds nothing.
func (m settings) Version(ctx context.Context) (string, error) {
	if program, err := prebuilt(m.Prefix, string(m.Source)); err != nil {
		return "", err
	} else if program != "" {
		return lockstep.Stamp(program)
	}
	r, err := federateRecipe(m.Prefix, string(m.Source))
	if err != nil {
		return "", err
	}
	return r.version(ctx)
}

func (m settings) Admit(s *network.Settings) error {
	_, err := m.translate(s)
	return err
}

func (m settings) Open(ctx context.Context, s network.Setup) (network.Network, error) {
	t, err := m.translate(s.Settings)
	if err != nil {
		return nil, err
	}
	program, err := build(ctx, m.Prefix, string(m.Source), s.Warn)
	if err != nil {
		return nil, err
	}
	launch := peer.Launch{Name: "ns-3", Command: append([]string{program}, m.Args...), Timeout: m.Timeout, Echo: m.Source != ""}
	return lockstep.Open(ctx, s, m.Window, launch, t)
}
