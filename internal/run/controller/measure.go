package controller

import (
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

// meter measures the beacons of each node from the reports of frames, which costs far
// less than having every MAC hand its receptions up. Its lists go by the world's indexes.
type meter struct {
	reach  float32
	sends  map[mac.Address]int // the index, at the last sample, of each node that sends beacons
	layout *spatial.Layout

	tallies []tally
	known   [][]*stamps // by sender and by block of receivers; nil where none has heard it

	blocks   []int
	inRange  []uint64 // by block, for the node last looked around
	distance simd.Floats
	bin      simd.Words
}

// stamps says when the latest beacon of one sender that each node of a block has was made.
type stamps [simd.Lanes]stamp

// stamp is a time, shifted so that 0 is older than the oldestAge.
type stamp sim.Time

func stampOf(t sim.Time) stamp { return stamp(t + oldestAge + 1) }

// follow makes the lists fit a view. When the nodes have new indexes, it forgets what is too old to count.
func (m *meter) follow(view *spatial.View, now sim.Time) {
	size := len(view.Blocks) * simd.Lanes
	if m.layout == view.Layout {
		if more := size - len(m.tallies); more > 0 {
			m.tallies, m.known = append(m.tallies, make([]tally, more)...), append(m.known, make([][]*stamps, more)...)
		}
		return
	}
	tallies, known, moved := m.tallies, m.known, make([]int, len(m.tallies))
	for old := range moved {
		moved[old] = m.layout.Follow(old, view.Layout)
	}
	m.layout, m.tallies, m.known = view.Layout, make([]tally, size), make([][]*stamps, size)
	for old, sender := range moved {
		if sender < 0 {
			continue
		}
		m.tallies[sender] = tallies[old]
		for block, made := range known[old] {
			for lane := 0; made != nil && lane < simd.Lanes; lane++ {
				if receiver := moved[block*simd.Lanes+lane]; receiver >= 0 && made[lane] >= stampOf(now-oldestAge) {
					m.stampsOf(sender, receiver/simd.Lanes)[receiver%simd.Lanes] = made[lane]
				}
			}
		}
	}
}

func (m *meter) stampsOf(sender, block int) *stamps {
	if more := block + 1 - len(m.known[sender]); more > 0 {
		m.known[sender] = append(m.known[sender], make([]*stamps, more)...)
	}
	if m.known[sender][block] == nil {
		m.known[sender][block] = new(stamps)
	}
	return m.known[sender][block]
}

func (m *meter) talliesOf(block int) *[simd.Lanes]tally {
	return (*[simd.Lanes]tally)(m.tallies[block*simd.Lanes:])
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
	if !ok || !message.Beacon || message.Part != 0 || f.Sender.Index < 0 {
		return
	}
	m.follow(f.Present, f.End)
	m.lookAround(f.Present, f.Sender.Index)
	sender, made := &m.tallies[f.Sender.Index], stampOf(message.Created)
	if f.Birth != nil {
		for _, i := range m.blocks {
			sender.expected += uint32(bits.OnesCount64(m.inRange[i]))
		}
	}
	for i := range f.Heard {
		h := &f.Heard[i]
		received := h.Fates[network.Received]
		if received == 0 {
			continue
		}
		known, receivers := m.stampsOf(f.Sender.Index, h.Block), m.talliesOf(h.Block)
		for lane := range simd.Each(received) {
			if known[lane] >= made { // an earlier frame has brought it
				received &^= 1 << lane
			} else if known[lane] = made; h.Power != nil && h.Power[lane] > 0 {
				receivers[lane].signal.add(h.Power[lane])
			}
		}
		sender.delivered += uint32(bits.OnesCount64(received & m.inRange[h.Block]))
	}
}

// sample adds the present age of every pair in range, and notes each sender's index.
func (m *meter) sample(view *spatial.View, now sim.Time) {
	m.follow(view, now)
	for block := range view.Blocks {
		for lane := range simd.Each(view.Blocks[block].Live) {
			index := block*simd.Lanes + lane
			address := view.Nodes[index].Address
			if _, sends := m.sends[address]; sends {
				m.sends[address] = index
				m.lookAround(view, index)
				m.sampleAges(index, stampOf(now))
			}
		}
	}
}

func (m *meter) sampleAges(sender int, now stamp) {
	var sum sim.Time
	for _, block := range m.blocks {
		if m.inRange[block] == 0 {
			continue
		}
		known, receivers := m.stampsOf(sender, block), m.talliesOf(block)
		for lane := range simd.Each(m.inRange[block]) {
			age := min(oldestAge, sim.Time(now-known[lane]))
			sum += age
			receivers[lane].neighbourAge.add(float64(age))
		}
		m.tallies[sender].age.count += float64(bits.OnesCount64(m.inRange[block]))
	}
	m.tallies[sender].age.sum += float64(sum)
}

// countNeighbours counts at each receiver the senders of which it has a beacon from the last second.
func (m *meter) countNeighbours(now sim.Time) {
	since, counts := stampOf(now-time.Second), make([][simd.Lanes]uint32, len(m.tallies)/simd.Lanes)
	for _, sender := range m.sends {
		for block, made := range m.known[sender] {
			if made == nil {
				continue
			}
			count := &counts[block]
			for lane := range made {
				count[lane] += uint32(uint64(since-1-made[lane]) >> 63) // 1 if it is recent, with no branch to mispredict
			}
		}
	}
	for i := range m.tallies {
		m.tallies[i].neighbours = counts[i/simd.Lanes][i%simd.Lanes]
	}
}

// tallyOf returns the tally of a node that sends beacons, after a sample.
func (m *meter) tallyOf(address mac.Address) *tally { return &m.tallies[m.sends[address]] }
