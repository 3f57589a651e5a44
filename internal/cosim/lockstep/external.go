package lockstep

import (
	"context"

	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/sim"
)

// External is the network of a simulator that the user supplies.
var External = sim.Model[network.Model]{
	Name:     "external",
	Summary:  "Your own network simulator, which speaks the co-simulation protocol",
	Defaults: external{Window: DefaultWindow},
}

type external struct {
	peer.Program `key:",inline"`
	Window       `key:",inline"`
}

const externalName = "the external network"

func (external) Admit(s *network.Settings) error {
	return Translate(externalName, s).AdmitUnknown()
}

func (external) Scope(s *network.Settings) Scope { return Translate(externalName, s).UnknownScope() }

func (e external) Open(ctx context.Context, s network.Setup) (network.Network, error) {
	launch, err := e.Launch("network")
	if err != nil {
		return nil, err
	}
	return Open(ctx, s, e.Window, launch, Translate(externalName, s.Settings))
}
