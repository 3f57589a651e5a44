package stack_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/stack"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// probe is an application that starts each node with the present test's function.
type probe struct {
	Road bool `key:"road" doc:"whether it reads the road"`
}

var startProbe func(app.Node)

func init() {
	if err := bridge.Register(sim.Model[app.Model]{Name: "probe", Defaults: probe{}}); err != nil {
		panic(err)
	}
}

func (p probe) ReadsRoad() bool { return p.Road }

func (probe) Start(h app.Host) app.Application {
	startProbe(app.NodeOf(h))
	return nil
}

// sent is a message's first frame. Packet is nil unless it is GeoNetworking.
type sent struct {
	*its.Packet
	value  any
	sender string
	start  sim.Time
	mac    mac.Message
}

// air collects what a run sends, and checks that each packet has the size that was simulated.
type air struct {
	t      *testing.T
	frames []sent
}

func (*air) Start(engine.Start) error { return nil }
func (*air) Step(engine.Step)         {}
func (*air) End(*results.Run)         {}

func (a *air) Frame(f engine.Frame) {
	m := f.Packet
	if m == nil || f.Dropped || f.Origin == nil {
		return
	}
	s := sent{sender: f.Sender.ID, start: f.Start, mac: m.Message}
	if p := m.Standard; p != nil {
		s.value = p.Value()
		if len(p.Bytes()) != m.Bytes {
			a.t.Errorf("a packet of %d bytes was simulated as %d", len(p.Bytes()), m.Bytes)
		}
		s.Packet, _ = its.DecodePacket(p.Bytes())
	}
	a.frames = append(a.frames, s)
}

// carrying returns the frames that have a message of some type.
func carrying[M its.Message](frames []sent) (some []sent) {
	for _, s := range frames {
		if _, ok := s.value.(M); ok {
			some = append(some, s)
		}
	}
	return some
}

func load(t testing.TB, name string, set ...string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Load(name, set...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func listenTo(t *testing.T, name string, set ...string) (*results.Run, []sent) {
	t.Helper()
	a, s := &air{t: t}, load(t, name, set...)
	outcome, err := stack.Run(t.Context(), s, engine.Options{Threads: 1, Realtime: s.Emulates(), Observers: []engine.Observer{a}})
	if err != nil {
		t.Fatal(err)
	}
	return outcome.Run, a.frames
}

// inRow returns the settings for probes that stand at some x, are named by it, and reach 350 m.
func inRow(xs []float64, set ...string) []string {
	var places []string
	for _, x := range xs {
		places = append(places, fmt.Sprintf("{id: '%v', x_m: %v}", x, x))
	}
	return append([]string{
		"duration=4s", "equipped=0", "mobility={model: highway, vehicles: 1, speed_kmh: 0}", "origin={lat: 60, lon: 25}", "beacon.message=cam",
		"radio.propagation={model: log-distance, exponent: 2, loss_at_1m_db: 51.1}", "beacon.power={model: fixed, dbm: 20}", "radio.fading=none",
		"apps=[{model: probe}]", "groups=[{name: row, at: [" + strings.Join(places, ", ") + "]}]",
	}, set...)
}
