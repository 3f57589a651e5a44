package controller

import (
	"math"
	"math/bits"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// oldestAge is the age of information about a node that has not been heard for longer, or ever.
const oldestAge = 2 * time.Second

// tally is what has happened at one node since it was last observed.
type tally struct {
	expected, delivered uint32 // of its own beacons
	neighbours          uint32
	busy                mean
	age, neighbourAge   mean // in nanoseconds
	signal              signalMean
}

type mean struct{ sum, count float64 }

func (m *mean) add(x float64) { m.sum, m.count = m.sum+x, m.count+1 }

// value is NaN for no samples.
func (m mean) value() float64 { return m.sum / m.count }

// signalMean is a mean in dBm. It multiplies the powers, to spare a logarithm for each.
type signalMean struct {
	product, logarithms, count float64
}

func (s *signalMean) add(milliwatts float32) {
	if s.count == 0 {
		s.product = 1
	}
	s.count++
	if s.product *= float64(milliwatts); s.product < 1e-250 || s.product > 1e250 {
		s.product, s.logarithms = 1, s.logarithms+math.Log10(s.product)
	}
}

func (s signalMean) dbm() float64 {
	if s.count == 0 {
		return math.NaN()
	}
	return 10 * (s.logarithms + math.Log10(s.product)) / s.count
}

// meter measures the beacons of each node from the reports of frames, which costs far
// less than having every MAC hand its receptions up.
type meter struct {
	reach   float32
	senders []*links // by address; nil for a node that has left or sends no beacons
	tallies []tally  // by address

	blocks   []int
	inRange  []uint64 // by block, for the node last looked around
	distance simd.Floats
	bin      simd.Words
}

func (m *meter) join(address mac.Address, sends bool) {
	for len(m.senders) <= int(address) {
		m.senders, m.tallies = append(m.senders, nil), append(m.tallies, tally{})
	}
	if sends {
		m.senders[address] = new(links)
		m.senders[address].rebuild(0)
	}
}

// lookAround fills in m.inRange and m.blocks with the other nodes in range of the one at an index.
func (m *meter) lookAround(view *spatial.View, index int) {
	around := simd.Bins{Bin: m.reach, Range: m.reach}
	around.X, around.Y = view.Local(index)
	m.inRange = append(m.inRange[:0], make([]uint64, len(view.Blocks))...)
	m.blocks = view.Near(m.blocks[:0], around.X, around.Y, m.reach)
	for _, i := range m.blocks {
		b := &view.Blocks[i]
		m.inRange[i] = b.Live & simd.Measure(&m.distance, &m.bin, &b.X, &b.Y, &around)
	}
	block, lane := simd.Split(index)
	m.inRange[block] &^= 1 << lane
}

// Frame implements engine.FrameObserver. A beacon of several packets counts by its first.
func (m *meter) Frame(f engine.Frame) {
	message, ok := f.Frame.Payload.(*mac.Message)
	if !ok || !message.Beacon || message.Part != 0 || f.Sender.Index < 0 || m.senders[f.Sender.Address] == nil {
		return
	}
	links, sender := m.senders[f.Sender.Address], &m.tallies[f.Sender.Address]
	m.lookAround(f.Present, f.Sender.Index)
	if f.Birth != nil {
		for _, i := range m.blocks {
			sender.expected += uint32(bits.OnesCount64(m.inRange[i]))
		}
	}
	for i := range f.Heard {
		h := &f.Heard[i]
		if h.Fates[network.Received] == 0 {
			continue
		}
		nodes, inRange := f.Present.Nodes[h.Block*simd.Lanes:], m.inRange[h.Block]
		for lane := range simd.Each(h.Fates[network.Received] & f.Present.Blocks[h.Block].Live) {
			receiver := nodes[lane].Address
			if !links.hear(uint32(receiver), message.Created) {
				continue
			}
			sender.delivered += uint32(inRange >> lane & 1)
			if h.Power != nil && h.Power[lane] > 0 {
				m.tallies[receiver].signal.add(h.Power[lane])
			}
		}
	}
}

// sampleAges adds the present age of every pair in range.
func (m *meter) sampleAges(view *spatial.View, now sim.Time) {
	for block := range view.Blocks {
		for lane := range simd.Each(view.Blocks[block].Live) {
			index := block*simd.Lanes + lane
			if n := view.Nodes[index]; m.senders[n.Address] != nil {
				m.lookAround(view, index)
				m.sampleSender(view, n.Address, now)
			}
		}
	}
}

func (m *meter) sampleSender(view *spatial.View, sender mac.Address, now sim.Time) {
	links, ages := m.senders[sender], m.tallies[sender].age
	for _, block := range m.blocks {
		for lane := range simd.Each(m.inRange[block]) {
			receiver, age := view.Nodes[block*simd.Lanes+lane].Address, oldestAge
			if l := links.find(uint32(receiver)); l.receiver != 0 {
				age = min(age, now-l.made)
			}
			ages.add(float64(age))
			m.tallies[receiver].neighbourAge.add(float64(age))
		}
	}
	m.tallies[sender].age = ages
}

// countNeighbours counts at each receiver the senders of which it has a beacon from the last second.
func (m *meter) countNeighbours(sender mac.Address, now sim.Time) {
	for _, l := range m.senders[sender].slots {
		if l.made >= now-time.Second {
			m.tallies[l.receiver].neighbours++ // a free slot counts at address 0, which no node has
		}
	}
}
