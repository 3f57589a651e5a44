package lockstep

import (
	"slices"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/csma"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/sim"
)

// bench is a peer with one answer, and the stations above it.
type bench struct {
	mac.Upper
	answer   *cosim.Progress
	reports  bool // the peer has every capability
	ports    []network.Port
	outcomes [][]network.Outcome // of each frame at each node; OutcomeCount where it was too weak
	done     map[*mac.Message]int
}

func (b *bench) Can(c cosim.Capability) bool { return b.reports || c == cosim.Capability_BROADCAST }
func (b *bench) Fail(err error) error        { return err }

func (b *bench) Finish(func(*cosim.FromPeer) error) error { return nil }

func (b *bench) Ask(*cosim.ToPeer) (*cosim.FromPeer, error) {
	return &cosim.FromPeer{Kind: &cosim.FromPeer_Progress{Progress: b.answer}}, nil
}

func (b *bench) Deliver(*mac.Message, phy.Signal) {}
func (b *bench) Done(m *mac.Message)              { b.done[m]++ }

// reach100 lets frames through for 100 m.
type reach100 struct{}

func (reach100) Loss(l propagation.Link) sim.DB {
	if l.Distance > 100 {
		return 200
	}
	return 50
}

var places = []float64{0, 50, 90, 180}

// play hands down one message at each node, and runs one grant of 5 ms.
func (b *bench) play() error {
	var clock sim.Clock
	settings := &network.Settings{
		Channel: network.Channel{Propagation: reach100{}, Reception: phy.ReceptionModels()[0].Defaults, Noise: -97, Cutoff: -104},
		Groups:  []network.Group{{MAC: csma.Model().Defaults, Transceiver: network.Transceiver{Sensitivity: -82, CarrierSense: -85}}},
	}
	ended := func(r *network.Report) {
		outcomes := slices.Repeat([]network.Outcome{network.OutcomeCount}, len(places))
		for _, h := range r.Receptions {
			for outcome, set := range h.Outcomes {
				for lane := range simd.Each(set) {
					outcomes[lane] = network.Outcome(outcome)
				}
			}
		}
		b.outcomes = append(b.outcomes, outcomes)
	}
	r := newRemote(network.Setup{Observe: func(string, float64) {}, Settings: settings, Clock: &clock, Ended: ended}, DefaultWindow, b)
	b.done = map[*mac.Message]int{}
	for i, x := range places {
		node := &spatial.Node{Number: uint32(i + 1), Index: i, State: mobility.Node{Pos: sim.Point{X: x}}}
		b.ports = append(b.ports, r.Join(network.Station{Node: node, Address: mac.Address(i + 1), Upper: b, Receives: true}))
		b.ports[i].Send(&mac.Message{Bytes: 100, Rate: 6})
	}
	clock.RunUntil(5 * time.Millisecond)
	return r.Advance(clock.Now())
}

// hiddenSenders has the two outer nodes, which cannot sense each other, overlap for half a frame.
func hiddenSenders() *cosim.Progress {
	p := &cosim.Progress{
		TimeNs: 5e6, Done: []uint64{1, 4},
		Started: []*cosim.Frame{
			{Id: 1, Message: 1, Sender: 1, StartNs: 1e6, EndNs: 2e6, RateMbps: 6},
			{Id: 2, Message: 4, Sender: 4, StartNs: 1.5e6, EndNs: 2.5e6, RateMbps: 6},
		},
		Ended: []*cosim.Outcome{{Frame: 1, Nodes: []uint32{2}}, {Frame: 2}},
	}
	for i, x := range places {
		p.Positions = append(p.Positions, &cosim.Motion{Node: uint32(i + 1), X: x})
	}
	return p
}

func TestEstimatesWhatAPeerDoesNotReport(t *testing.T) {
	b := &bench{answer: hiddenSenders()}
	if err := b.play(); err != nil {
		t.Fatal(err)
	}
	const weak = network.OutcomeCount
	want := [][]network.Outcome{{weak, network.Received, network.Hidden, weak}, {weak, weak, network.Locked, weak}}
	if !slices.EqualFunc(b.outcomes, want, slices.Equal) {
		t.Errorf("fates %v, want %v", b.outcomes, want)
	}
	for i, want := range []sim.Time{1e6, 1e6, 1.5e6, 1e6} {
		if got := b.ports[i].BusyTime(); got != want {
			t.Errorf("node %d was busy for %v, want %v", i+1, got, want)
		}
	}
}

// FuzzProgress checks that no answer of a peer makes a message come back twice, or never.
func FuzzProgress(f *testing.F) {
	full := hiddenSenders()
	full.BusyNodes, full.BusyNs, full.Samples = []uint32{1}, []int64{1e6}, []*cosim.Sample{{Metric: "m", Value: 1}}
	full.Ended[1] = &cosim.Outcome{Frame: 2, Nodes: []uint32{3}, Fates: []cosim.Fate{cosim.Fate_GARBLED}, Dbm: []float32{-50}}
	for _, p := range []*cosim.Progress{hiddenSenders(), full} {
		seed, err := proto.Marshal(p)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(seed, p == full)
	}
	f.Fuzz(func(t *testing.T, answer []byte, reports bool) {
		b := &bench{answer: new(cosim.Progress), reports: reports}
		if proto.Unmarshal(answer, b.answer) != nil {
			return
		}
		_ = b.play() // most answers are refused
		for _, p := range b.ports {
			if busy := p.BusyTime(); busy < 0 || busy > 5*time.Millisecond {
				t.Errorf("a busy time of %v", busy)
			}
			p.Leave()
		}
		for _, times := range b.done {
			if times != 1 || len(b.done) != len(places) {
				t.Fatalf("messages came back %v", b.done)
			}
		}
	})
}
