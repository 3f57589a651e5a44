// Package medium is the native radio channel. It keeps the energy at every
// node, and decides who senses, locks on and decodes each frame.
//
// A frame costs three events, not three for each receiver: start, detection and
// end. Each sweeps the blocks in its reach, and treats nodes as sets of lanes.
package medium

import (
	"slices"
	"time"
	"unsafe"

	"github.com/v2xbridge/v2xbridge/internal/field"
	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/internal/network"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Medium is the channel of one run.
type Medium struct {
	clock *sim.Clock
	field *field.Field
	ended func(*network.Report)

	links   *links
	decoder *decoder

	seating *field.Seating
	blocks  []*block
	shared  *equipment // nil if groups differ

	tones   []*transmission // not yet on the air
	choirs  []*block        // those in the tones that are being put on the air
	all     []*transmission
	spare   []*transmission
	parts   []*part // spare ones
	report  network.Report
	rewinds *sim.Timer

	steps int // of the mobility

	burstSpan, frameSpan sim.Time // how long the journals keep them
	detections           []phy.Detection
}

// numbers is the part of a block that the kernels work on. Without pointers, its
// allocation starts on a cache line.
type numbers struct {
	energy lanes.Sums   // of all signals on the air, in mW
	level  lanes.Floats // the same, rounded

	key lanes.Words // of random draws
	// When the carrier last changed, and a stopwatch of its busy time, in wrapping nanoseconds.
	since, busyTime lanes.Words
}

// equipment is what a block's radios take from their groups. Where all groups
// have the same, so have all blocks, and one copy stays in the processor's cache.
type equipment struct {
	sense, detect lanes.Floats // thresholds of carrier sense and of preamble detection
	height        lanes.Floats
	table         lanes.Words // offset of the gain table
}

// block is the state of 64 receivers.
type block struct {
	*numbers
	*equipment
	index                    int
	live, beamed             uint64
	keepsBursts, keepsFrames uint64
	sending, locked, busy    uint64
	wants                    [eventKinds]uint64
	parts                    []*part  // of the transmissions that reach it
	judged                   sim.Time // frames have been charged for the interference up to here
	sounding                 *part    // of the tones that are being put on the air
	choir                    *choir   // nil until it sends a tone
	journals
	radios    [lanes.Count]*Radio
	listeners [lanes.Count]phy.Listener
	macs      [lanes.Count]unsafe.Pointer // the listeners again, to prefetch
}

// New returns an empty medium. The caller must Close it.
func New(s network.Setup) (*Medium, error) {
	d := newDecoder(s.Channel)
	l, err := newLinks(s, d.exclusive)
	if err != nil {
		return nil, err
	}
	m := &Medium{clock: s.Clock, field: s.Field, ended: s.Ended, links: l, decoder: d}
	if !slices.ContainsFunc(l.groups, func(g group) bool { return g != l.groups[0] }) {
		m.shared = new(equipment)
	}
	m.rewinds = m.clock.NewTimer(m.rewind)
	m.rewinds.After(memory)
	return m, nil
}

// Close stops the medium's helper goroutines.
func (m *Medium) Close() { m.links.crew.close() }

// memory is how far back a radio knows its carrier. Twice that fits the blocks' 32-bit times.
const memory = time.Second

func (m *Medium) rewind() {
	for _, b := range m.blocks {
		for lane := range lanes.Each(b.live) {
			b.radios[lane].rewind()
		}
	}
	m.rewinds.After(memory)
}

// Move follows the field into a new mobility step.
func (m *Medium) Move(from, to *mobility.Snapshot) {
	m.steps++
	m.links.move(from, to)
	view := m.field.View()
	old := m.blocks
	reseated := view.Seating != m.seating
	if reseated {
		m.seating, m.blocks = view.Seating, nil
	}
	for len(m.blocks) < len(view.Blocks) {
		e := m.shared
		if e == nil {
			e = new(equipment)
		}
		m.blocks = append(m.blocks, &block{numbers: new(numbers), equipment: e, index: len(m.blocks), judged: m.clock.Now()})
	}
	if reseated {
		m.reseat(old)
	}
}

// reseat carries every radio, and the frames on the air, from old blocks to new.
func (m *Medium) reseat(old []*block) {
	for _, b := range old {
		m.judge(b)
		for lane := range lanes.Each(b.live) {
			r := b.radios[lane]
			r.keepJournals()
			to, i := m.place(r)
			to.energy[i], to.level[i] = b.energy[lane], b.level[lane]
			to.since[i], to.busyTime[i] = b.since[lane], b.busyTime[lane]
			carry(&to.sending, i, b.sending, lane)
			carry(&to.locked, i, b.locked, lane)
			carry(&to.busy, i, b.busy, lane)
			carry(&to.keepsBursts, i, b.keepsBursts, lane)
			carry(&to.keepsFrames, i, b.keepsFrames, lane)
			r.Want(r.wants)
		}
	}
	for _, t := range m.all {
		before := slices.Clone(t.parts)
		t.parts = t.parts[:0]
		for _, p := range before {
			for lane := range lanes.Each(p.block.live) {
				if p.power[lane] > 0 {
					r := p.block.radios[lane]
					m.partOf(t, r.block).carry(r.lane, p, lane)
				}
			}
		}
		for _, r := range t.senders {
			if r.block != nil && len(before) > 0 {
				m.partOf(t, r.block) // its end must reach its senders
			}
		}
		for _, p := range t.parts {
			p.block.parts = append(p.block.parts, p)
		}
		m.parts = append(m.parts, before...)
	}
}

func carry(to *uint64, toLane int, from uint64, fromLane int) { *to |= from >> fromLane & 1 << toLane }

// place puts a radio into the lane of its node's seat.
func (m *Medium) place(r *Radio) (*block, int) {
	i, lane := lanes.Split(r.node.Seat)
	b, g := m.blocks[i], r.group
	r.block, r.lane, b.radios[lane] = b, lane, r
	r.Listen(r.listener)
	b.live |= 1 << lane
	b.sense[lane], b.detect[lane], b.height[lane] = g.sense, g.detect, float32(g.antenna.Height)
	b.table[lane], b.key[lane] = g.table, uint32(r.node.Key.With("link"))
	if g.antenna.Directional() {
		b.beamed |= 1 << lane
	}
	return b, lane
}
