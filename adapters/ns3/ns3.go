// Package ns3 runs a scenario's network in the real ns-3. The C++ that it needs
// is embedded, built on first use and cached.
package ns3

import (
	"context"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/cosim/lockstep"
	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Model returns the line of ns-3 in the table of networks.
func Model() sim.Model[network.Model] {
	return sim.Model[network.Model]{
		Name:     "ns3",
		Summary:  "The real ns-3 in lock-step: its 802.11p, or an ns-3 program of your own",
		Source:   "ns-3.37: AdhocWifiMac on YansWifiPhy",
		Defaults: settings{Window: lockstep.DefaultWindow, Timeout: peer.DefaultTimeout},
	}
}

type settings struct {
	lockstep.Window `key:",inline"`

	Timeout time.Duration `key:"timeout" min:"10ms" max:"24h" doc:"wall time for which ns-3 may be silent"`
	Prefix  string        `key:"prefix" doc:"your own ns-3: the folder with its include/ and lib/; by default $NS3_PREFIX, then the system's"`
	Source  sim.Path      `key:"source" doc:"your own ns-3 program, a C++ file that includes v2xbridge.h"`
	Args    []string      `key:"args" doc:"arguments for that program"`
}

func translate(s *network.Settings) (*lockstep.Translation, error) {
	t, err := lockstep.Translate("ns-3", s)
	if err != nil {
		return nil, err
	}
	if t.Setup.CaptureDb != nil {
		t.Note("radio.capture_db: ns-3 compares a new frame with the one being received, not with all interference and noise")
	}
	return t, nil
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
	program, err := build(ctx, m.Prefix, string(m.Source), s.Warn)
	if err != nil {
		return nil, err
	}
	launch := peer.Launch{Name: "ns-3", Command: append([]string{program}, m.Args...), Timeout: m.Timeout}
	return lockstep.Open(ctx, s, m.Window, launch, t)
}
