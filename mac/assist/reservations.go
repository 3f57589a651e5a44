package assist

import (
	"math/bits"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// horizon is how many frames a packet can reserve, the present included: the bits of phy.SlotRule.Reserves.
const horizon = 64

// recall is how many frames may pass before a table reads what its radio has decoded.
const recall = 4

// Reservations is a table of the slots that the decoded packets have reserved.
type Reservations struct {
	form  network.Reservations
	plain *plainReservations // the form, unless that is the radio's
}

// NewReservations returns an empty table, which the MAC must Stop.
func NewReservations(clock *sim.Clock, radio phy.Radio, rule phy.SlotRule) Reservations {
	if r, ok := radio.(network.BlockRadio); ok {
		if form := r.NewReservations(rule); form != nil {
			return Reservations{form: form}
		}
	}
	length, slots := rule.Frame()
	words := (slots + 63) / 64
	p := &plainReservations{clock: clock, radio: radio, rule: rule, read: clock.Now()}
	p.rows, p.reader = slices.Collect(slices.Chunk(make([]uint64, horizon*words), words)), clock.NewTimer(p.update)
	radio.KeepFrames(recall * length)
	p.reader.After(recall * length)
	return Reservations{p, p}
}

// Update takes in the packets that have ended. It calls Radio.Frames.
func (t Reservations) Update() {
	if t.plain != nil {
		t.plain.update()
	}
}

// Reserved sets a bit for each slot that is reserved in a frame, which must not be past. slots has
// a word for each 64 slots of a frame. The MAC calls Update first, once in each of its events.
func (t Reservations) Reserved(slots []uint64, frame int) { t.form.Reserved(slots, frame) }

// Stop ends the table's timer.
func (t Reservations) Stop() {
	if t.plain != nil {
		t.plain.reader.Stop()
	}
}

type plainReservations struct {
	clock  *sim.Clock
	radio  phy.Radio
	rule   phy.SlotRule
	reader *sim.Timer
	read   sim.Time   // it has the packets that ended before then
	rows   [][]uint64 // a set of slots for each frame from that of read on
}

func (p *plainReservations) update() {
	length, slots := p.rule.Frame()
	now := int(p.clock.Now() / length)
	for frame := int(p.read / length); frame < now; frame++ {
		clear(p.rows[frame%horizon])
	}
	for _, d := range p.radio.Frames(p.read) {
		slot, frames := p.rule.Reserves(d.Tag)
		if !d.Decoded || uint(slot) >= uint(slots) {
			continue
		}
		for frames >>= now - int(d.End/length); frames != 0; frames &= frames - 1 {
			p.rows[(now+bits.TrailingZeros64(frames))%horizon][slot/64] |= 1 << (slot % 64)
		}
	}
	p.read = p.clock.Now()
	p.reader.After(recall * length)
}

func (p *plainReservations) Reserved(slots []uint64, frame int) {
	clear(slots)
	if length, _ := p.rule.Frame(); frame < int(p.read/length)+horizon {
		copy(slots, p.rows[frame%horizon])
	}
}
