package sidelink

import (
	"fmt"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/radio/native"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/sim"
)

const ms = time.Millisecond

// flat loses 80 dB at any distance, so that a test sets a signal's level by its power.
type flat struct{}

func (flat) Loss(propagation.Link) sim.DB { return 80 }

// rig is a pool in the real native network, without noise to speak of unless a test asks for it.
type rig struct {
	clock    sim.Clock
	world    *spatial.World
	network  network.Network
	nodes    []*node
	frames   []frame
	warnings []string
}

type frame struct {
	resource
	from     *node
	width    int
	message  *mac.Message
	sent     phy.Frame
	outcomes map[*node]network.Outcome
}

type node struct {
	*station
	period    sim.Time
	delivered []phy.Signal
	done      int
	observed  map[string]float64 // sums
}

func (n *node) Deliver(_ *mac.Message, s phy.Signal) { n.delivered = append(n.delivered, s) }
func (n *node) Done(*mac.Message)                    { n.done++ }
func (n *node) BeaconPeriod() sim.Time               { return n.period }
func (n *node) PollBeacon() sim.Time                 { return time.Hour }
func (n *node) Observe(name string, v float64)       { n.observed[name] += v }

func defaultLTE() lte { return LTE.Defaults.(lte) }
func defaultNR() nr   { return NR.Defaults.(nr) }

// newRig has a noise of −112.45 dBm in an RB of 180 kHz.
func newRig(t *testing.T, s standard, nodes int, changes ...func(*network.Settings)) *rig {
	if err := s.(sim.Checker).Check(); err != nil {
		t.Fatal(err)
	}
	r := new(rig)
	r.world = spatial.New(&r.clock)
	settings := &network.Settings{
		Channel: network.Channel{
			FrequencyMHz: 5900, Propagation: flat{}, Fading: propagation.Fadings()[0].Defaults,
			Reception: phy.ReceptionModels()[0].Defaults, Noise: -95, Cutoff: -150,
		},
		Groups: []network.Group{{
			Transceiver: network.Transceiver{Rate: 6, Antenna: network.Antenna{Height: 1.5, Beam: 360}}, MAC: s, Technology: s.grid(),
		}},
		Name: func(any) string { return "" },
	}
	for _, change := range changes {
		change(settings)
	}
	var err error
	r.network, err = native.Model.Defaults.Open(t.Context(), network.Setup{
		Settings: settings, Threads: 1, Clock: &r.clock, World: r.world, Ended: r.ended, Note: func(string) {},
		Warn: func(text string) { r.warnings = append(r.warnings, text) },
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.network.Close() })
	r.join(nodes)
	return r
}

// join adds nodes, each to the west of the last.
func (r *rig) join(count int) {
	var added []*spatial.Node
	for i := range count {
		id := len(r.nodes) + i
		added = append(added, &spatial.Node{
			ID: fmt.Sprint(id), Number: uint32(id), Key: sim.Key(1).At(uint64(id)), State: mobility.Node{Pos: sim.Point{X: -float64(id)}},
		})
		r.world.Add(added[i])
	}
	r.world.Arrange(r.clock.Now())
	r.network.Move(nil, nil)
	for _, at := range added {
		n := &node{period: 100 * ms, observed: map[string]float64{}}
		n.station = r.network.Join(network.Station{Node: at, Upper: n, Receives: true}).(*station)
		r.nodes = append(r.nodes, n)
	}
}

func (r *rig) ended(report *network.Report) {
	from := r.nodes[report.Sender.Number]
	f := frame{
		resource: resource{from.pool.slots(report.Start), int(report.Subchannels.First)}, from: from,
		width: int(report.Subchannels.Count), message: report.Frame.Payload.(*mac.Message), sent: report.Frame, outcomes: map[*node]network.Outcome{},
	}
	for _, h := range report.Receptions {
		for outcome, set := range h.Outcomes {
			for lane := range simd.Each(set) {
				f.outcomes[r.nodes[r.world.View().Nodes[h.Block*simd.Lanes+lane].Number]] = network.Outcome(outcome)
			}
		}
	}
	r.frames = append(r.frames, f)
}

// outcome returns what became of a frame at a node.
func (f frame) outcome(n *node) network.Outcome {
	if outcome, ok := f.outcomes[n]; ok {
		return outcome
	}
	return network.Faded
}

// until runs the clock into a slot.
func (r *rig) until(slot int) { r.clock.RunUntil(sim.Time(slot)*r.nodes[0].pool.slot + 1) }

// twoSubchannels is a size that takes so many at the default MCS.
const twoSubchannels = 200

// place makes a node send a packet on given resources, to arrive at a level, and announce an interval.
func (n *node) place(level sim.DBm, interval int, at ...resource) *packet {
	p := n.newPacket(&mac.Message{Bytes: twoSubchannels, Power: level + 80})
	p.resources, p.interval = append(p.resources, at...), interval
	n.commit(p)
	return p
}

func (n *node) beacon(bytes int) { n.Send(&mac.Message{Bytes: bytes, Power: 20, Beacon: true}) }

// beacons makes a node send some, one in every so many slots from now.
func (r *rig) beacons(n *node, count, every int) {
	for range count {
		n.beacon(twoSubchannels)
		r.until(n.pool.now() + every)
	}
}

// selecting starts a selection for a reservation of an interval, or for one packet if that is 0.
func (n *node) selecting(interval int) *selection {
	p := n.newPacket(&mac.Message{Bytes: twoSubchannels})
	if interval > 0 {
		p.reservation = &reservation{interval: interval, counter: 5}
	}
	return n.newSelection(p)
}

// missing returns the resources of the window that are not candidates.
func (s *selection) missing() (all []resource) {
	for slot := s.first; slot <= s.last; slot++ {
		for subchannel := 0; subchannel+s.width <= s.pool.subchannels; subchannel++ {
			if r := (resource{slot, subchannel}); !s.offers(r) {
				all = append(all, r)
			}
		}
	}
	return all
}

// wholeSlots lists the four resources of each slot.
func wholeSlots(slots ...int) (all []resource) {
	for _, slot := range slots {
		all = append(all, resource{slot, 0}, resource{slot, 1}, resource{slot, 2}, resource{slot, 3})
	}
	return all
}

func want[T any](t *testing.T, what string, got, wanted T) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(wanted) {
		t.Errorf("%s: %v, want %v", what, got, wanted)
	}
}
