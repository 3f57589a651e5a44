// Package mactest runs a few MACs on the real medium, for tests that follow them event by event.
package mactest

import (
	"fmt"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/radio/dot11"
	"github.com/v2xbridge/v2xbridge/internal/radio/link"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/internal/radio/spectrum"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Range is how far a radio reaches, in metres. Any overlap within it loses both frames.
const Range = 100

type channel struct{}

func (channel) Quantile(float64) float64 { return 1 }
func (channel) Curve(phy.Rate) phy.Curve { return phy.Curve{Exclusive: true} }

func (channel) Loss(l propagation.Link) sim.DB {
	if l.Distance > Range*1.01 {
		return 300
	}
	return 0
}

// World is a medium with nodes named A, B, C and so on in the order of adding.
type World struct {
	sim.Clock
	Nodes  []*Node
	Frames []Frame // that have ended

	seed     uint64
	nodes    *spatial.World
	links    *link.Calculator
	spectrum *spectrum.Spectrum
	phy      *dot11.PHY
}

// Frame is a frame that was on the air.
type Frame struct {
	From       string
	Start, End sim.Time
	Decoded    string // the names of those who decoded it
	phy.Frame
}

func (f Frame) String() string { return fmt.Sprintf("%v %s>%s", f.Start, f.From, f.Decoded) }

// New returns an empty world, after any changes to its settings.
func New(t interface {
	Fatal(...any)
	Cleanup(func())
}, seed uint64, changes ...func(*network.Settings)) *World {
	w := &World{seed: seed}
	w.nodes = spatial.New(&w.Clock)
	settings := &network.Settings{
		Channel: network.Channel{Propagation: channel{}, Fading: channel{}, Reception: channel{}, Cutoff: -104},
		Groups:  []network.Group{{Transceiver: network.Transceiver{Sensitivity: -82, CarrierSense: -85, Antenna: network.Antenna{Beam: 360}}}},
	}
	for _, change := range changes {
		change(settings)
	}
	setup := network.Setup{Settings: settings, Threads: 1, Clock: &w.Clock, World: w.nodes, Ended: w.ended}
	var err error
	if w.links, err = link.New(setup); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(w.links.Close)
	w.spectrum = spectrum.New(w.nodes)
	w.phy = dot11.New(setup, w.links, w.spectrum.Channel(0))
	return w
}

func (w *World) ended(r *network.Report) {
	f := Frame{From: r.Sender.ID, Start: r.Start, End: r.End, Frame: r.Frame}
	for _, h := range r.Receptions {
		for lane := range simd.Each(h.Outcomes[network.Received]) {
			f.Decoded += w.nodes.View().Nodes[h.Block*simd.Lanes+lane].ID
		}
	}
	w.Frames = append(w.Frames, f)
}

// Log returns the frames as text, such as "58µs A>BC" for one from A that B and C decoded.
func (w *World) Log() (lines []string) {
	for _, f := range w.Frames {
		lines = append(lines, f.String())
	}
	return lines
}

// Expect fails the test unless the log is want.
func (w *World) Expect(t testing.TB, want ...string) {
	t.Helper()
	if got := w.Log(); fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("frames:\n got %q\nwant %q", got, want)
	}
}

// At calls do at a time.
func (w *World) At(t sim.Time, do func()) { w.NewTimer(do).Set(t) }

// Node is a MAC with a plain layer above it.
type Node struct {
	mac.MAC
	Station             mac.Station
	Delivered, Returned []*mac.Message

	world *World
	node  *spatial.Node
	radio *dot11.Radio
}

// Add puts a node at x metres along a line. Of station, the test gives Traffic, Unit and Steered.
func (w *World) Add(p mac.Protocol, x float64, station mac.Station) *Node {
	return w.AddAt(p, sim.Point{X: x}, station)
}

// AddAt is Add for any place.
func (w *World) AddAt(p mac.Protocol, at sim.Point, station mac.Station) *Node {
	id := string(rune('A' + len(w.Nodes)))
	n := &Node{world: w, node: &spatial.Node{ID: id, Key: sim.Key(w.seed).With(id), State: mobility.Node{Pos: at}}}
	w.Nodes = append(w.Nodes, n)
	w.nodes.Add(n.node)
	n.MoveTo(at)
	n.radio = w.phy.NewRadio(n.node, n)
	station.Address, station.Clock, station.Radio, station.Key, station.Upper = mac.Address(len(w.Nodes)), &w.Clock, n.radio, n.node.Key, n
	n.Station = station
	n.MAC = p.New(station)
	n.radio.Listen(n.MAC)
	return n
}

// MoveTo puts the node in another place at once.
func (n *Node) MoveTo(at sim.Point) {
	n.node.State.Pos = at
	n.world.nodes.Arrange(n.world.Now())
	n.world.links.Move(nil, nil)
	n.world.spectrum.Move()
	n.world.phy.Move()
}

// Message returns a broadcast of 100 bytes at 12 Mb/s, made now.
func (n *Node) Message() *mac.Message {
	return &mac.Message{From: n.Station.Address, Bytes: 100, Rate: 12, Power: 20, Created: n.world.Now()}
}

// SendAt hands down a Message at a time, after any changes to it.
func (n *Node) SendAt(t sim.Time, changes ...func(*mac.Message)) {
	n.world.At(t, func() {
		m := n.Message()
		for _, change := range changes {
			change(m)
		}
		n.Send(m)
	})
}

// Deliver implements mac.Upper.
func (n *Node) Deliver(m *mac.Message, _ phy.Signal) { n.Delivered = append(n.Delivered, m) }

// Done implements mac.Upper.
func (n *Node) Done(m *mac.Message) { n.Returned = append(n.Returned, m) }

// Observe implements mac.Upper.
func (*Node) Observe(string, float64) {}

// BeaconPeriod implements mac.Upper.
func (n *Node) BeaconPeriod() sim.Time {
	if c, ok := n.Station.Steered.(interface{ Period() sim.Time }); ok {
		return c.Period()
	}
	return n.Station.Traffic.Every
}

// PollBeacon implements mac.Upper.
func (n *Node) PollBeacon() sim.Time {
	t := n.Station.Traffic
	for part := range t.Packets {
		m := n.Message()
		m.Beacon, m.Part, m.Rate, m.Bytes = true, part, t.Rate, t.Bytes
		if part == t.Packets-1 {
			m.Bytes = t.LastBytes
		}
		n.Send(m)
	}
	return n.BeaconPeriod()
}

// Beacons returns a station that sends 100 bytes at 12 Mb/s with a period.
func Beacons(every sim.Time) mac.Station {
	return mac.Station{Traffic: mac.Traffic{Packets: 1, Bytes: 100, LastBytes: 100, Rate: 12, Every: every}}
}
