package metrics

import (
	"cmp"
	"math"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/sim"
)

// oldestAge is the age of information about a node that has not been heard for longer, or ever.
const oldestAge = 2 * time.Second

// NodeMeter measures the beacons of each node, for a controller that acts during the run. It takes the same records
// as the run's metrics, with no warm-up and no filter. A beacon of several packets counts by its first.
// Its methods belong to the event loop.
type NodeMeter struct {
	recorder     *Recorder
	counter      *collector // finds the receivers in range
	sends        []bool     // by group: its nodes send beacons
	renumbering  spatial.Renumbering[stamps]
	layout       *spatial.Layout
	nodes        []meteredNode // by index
	signalLayout *spatial.Layout
	signals      []signalMean // by index; the records have no powers, so only the event loop uses these
}

// NodeFigures is what has happened at one node since it was last read. A mean of nothing is NaN.
type NodeFigures struct {
	Expected, Delivered uint32  // of its own beacons, as in the table pdr
	Neighbours          uint32  // of which it has a beacon from the last second
	Age, NeighbourAge   float64 // seconds: of its beacons at the nodes in range, and of theirs at it
	Signal              float64 // dBm
}

type meteredNode struct {
	expected, delivered, neighbours uint32
	age, neighbourAge               mean                    // in nanoseconds
	known                           spatial.Columns[stamps] // who has its beacons
}

// stamps says when the latest beacon of one sender that each node of a block has was made, plus stampShift.
type stamps [simd.Lanes]sim.Time

// stampShift makes a stamp of 0 older than the oldestAge.
const stampShift = oldestAge + 1

// since returns the nodes whose beacon was made at a time or later.
func (s *stamps) since(t sim.Time) (set uint64) {
	for lane := range s {
		set |= simd.Bit(s[lane] >= t+stampShift) << lane
	}
	return set
}

// MeterNodes starts a meter for the pairs that are nearer than reach. It must be called before the first record.
func (r *Recorder) MeterNodes(reach float64, sends []bool) *NodeMeter {
	r.meter = &NodeMeter{recorder: r, counter: newCollector(Selection{Settings: Settings{Bin: reach, Range: reach}}, nil, r.compatible), sends: sends}
	return r.meter
}

// follow fits the nodes to a view, and forgets what is too old to count when they have new indexes.
func (m *NodeMeter) follow(view *spatial.View, now sim.Time) {
	if m.layout != view.Layout {
		m.nodes, m.layout = spatial.Renumber(m.nodes, m.layout, view.Layout), view.Layout
		m.renumbering.Held = func(s *stamps) uint64 { return s.since(now - oldestAge) }
		for i := range m.nodes {
			m.nodes[i].known.Follow(m.layout, &m.renumbering)
		}
	}
	m.nodes = covering(m.nodes, view)
}

// covering returns a list that has a value for each index of a view.
func covering[T any](list []T, view *spatial.View) []T {
	return append(list, make([]T, max(0, len(view.Nodes)-len(list)))...)
}

// add takes the record of a beacon.
func (m *NodeMeter) add(r *record, b *batch, view reindexed) {
	m.follow(r.present, r.end)
	c, sender := m.counter, &m.nodes[r.senderIndex]
	c.aim(b.receptionsOf(r.receptions), view)
	expected, received := c.gather(r, view, false)
	sender.expected += uint32(expected)
	sender.delivered += uint32(received)
	sender.known.Follow(m.layout, &m.renumbering)
	for _, h := range b.receptionsOf(r.receptions) {
		if decoded := h.State[network.Received]; decoded != 0 {
			known := sender.known.At(h.Index)
			for lane := range simd.Each(decoded) {
				known[lane] = max(known[lane], r.Time+stampShift)
			}
		}
	}
}

// Hear takes the signal levels of a beacon's frame.
func (m *NodeMeter) Hear(present *spatial.View, report *network.Report) {
	m.followSignals(present)
	for index, milliwatts := range report.Decoded() {
		if milliwatts > 0 {
			m.signals[index].add(milliwatts)
		}
	}
}

func (m *NodeMeter) followSignals(view *spatial.View) {
	if m.signalLayout != view.Layout {
		m.signals, m.signalLayout = spatial.Renumber(m.signals, m.signalLayout, view.Layout), view.Layout
	}
	m.signals = covering(m.signals, view)
}

// Sample waits for the records so far, and adds the present age of every pair in range.
func (m *NodeMeter) Sample(view *spatial.View, now sim.Time) {
	m.recorder.catchUp()
	m.follow(view, now)
	m.followSignals(view)
	m.counter.forgetViews()
	for i := range m.nodes {
		m.nodes[i].neighbours = 0
	}
	for i, n := range view.Nodes {
		if n.Index >= 0 && m.sends[n.Group] {
			m.sampleSender(view, i, now)
		}
	}
}

func (m *NodeMeter) sampleSender(view *spatial.View, index int, now sim.Time) {
	sender, understanding := &m.nodes[index], m.counter.radios.understanding(view, view.Nodes[index])
	for i := range sender.known.Blocks {
		b := &sender.known.Blocks[i]
		for lane := range simd.Each(b.State.since(now - time.Second)) {
			m.nodes[b.Index*simd.Lanes+lane].neighbours++
		}
	}
	var distances simd.Floats
	for block, set := range view.Around(index, float32(m.counter.Range), &distances) {
		if understanding != nil {
			set &= understanding[block]
		}
		known := cmp.Or(sender.known.Find(block), &unheard)
		for lane := range simd.Each(set) {
			age := float64(min(oldestAge, now+stampShift-known[lane]))
			sender.age.add(age, 1)
			m.nodes[block*simd.Lanes+lane].neighbourAge.add(age, 1)
		}
	}
}

var unheard stamps

// Read returns a live node's figures right after Sample, and starts them afresh.
func (m *NodeMeter) Read(node *spatial.Node) NodeFigures {
	n, signal := &m.nodes[node.Index], &m.signals[node.Index]
	f := NodeFigures{n.expected, n.delivered, n.neighbours, n.age.value() / 1e9, n.neighbourAge.value() / 1e9, signal.dbm()}
	*n, *signal = meteredNode{known: n.known}, signalMean{}
	return f
}

// signalMean is a mean in dBm. It multiplies the powers, to spare a logarithm for each.
type signalMean struct {
	product, logarithms, count float64
}

func (s *signalMean) add(milliwatts float32) {
	if s.count == 0 {
		s.product = 1
	}
	s.count++
	s.product *= float64(milliwatts)
	if s.product < 1e-250 || s.product > 1e250 {
		s.product, s.logarithms = 1, s.logarithms+math.Log10(s.product)
	}
}

func (s signalMean) dbm() float64 {
	if s.count == 0 {
		return math.NaN()
	}
	return 10 * (s.logarithms + math.Log10(s.product)) / s.count
}
