package medium

import (
	"context"

	"github.com/v2xbridge/v2xbridge/internal/network"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Native is the network that runs our own MACs over the Medium.
var Native = sim.Model[network.Model]{
	Name:     "native",
	Summary:  "The built-in MAC and PHY",
	Defaults: nativeModel{},
}

type nativeModel struct{}

func (nativeModel) Admit(*network.Settings) error { return nil }

func (nativeModel) Open(_ context.Context, s network.Setup) (network.Network, error) {
	m, err := New(s)
	if err != nil {
		return nil, err
	}
	return &native{Medium: m, settings: s.Settings}, nil
}

type native struct {
	*Medium
	settings *network.Settings
	units    int // roadside units so far
}

func (*native) Lookahead() sim.Time    { return 0 }
func (*native) Advance(sim.Time) error { return nil }

func (n *native) Close() error {
	n.Medium.Close()
	return nil
}

func (n *native) Join(s network.Station) network.Port {
	r := n.Medium.Join(s.Node)
	traffic := n.settings.Groups[s.Group].Traffic
	m := n.settings.MAC.New(mac.Station{
		Address: s.Address, Traffic: traffic, Unit: n.units, Steered: s.Steered,
		Clock: n.clock, Radio: r, Key: s.Key, Upper: s.Upper, Receives: s.Receives,
	})
	r.Listen(m)
	if traffic.Roadside {
		n.units++
	}
	return &port{m, r}
}

type port struct {
	mac   mac.MAC
	radio *Radio
}

func (p *port) Send(m *mac.Message) { p.mac.Send(m) }
func (p *port) BusyTime() sim.Time  { return p.radio.BusyTime() }

func (p *port) Pacer() mac.Pacer {
	pacer, _ := p.mac.(mac.Pacer)
	return pacer
}

func (p *port) Leave() {
	p.mac.Stop()
	p.radio.Leave()
}
