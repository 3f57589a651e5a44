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
	block network.Reservations // nil if the fields below serve

	clock  *sim.Clock
	radio  phy.Radio
	rule   phy.SlotRule
	reader *sim.Timer
	read   sim.Time   // it has the packets that ended before then
	rows   [][]uint64 // a set of slots for each frame from that of read on
}

// NewReservations returns an empty table, which the MAC must Stop.
func NewReservations(clock *sim.Clock, radio phy.Radio, rule phy.SlotRule) *Reservations {
	t := &Reservations{clock: clock, radio: radio, rule: rule, read: clock.Now()}
	if r, ok := radio.(network.BlockRadio); ok {
		t.block = r.NewReservations(rule)
	}
	if t.block == nil {
		length, slots := rule.Frame()
		words := (slots + 63) / 64
		t.rows, t.reader = slices.Collect(slices.Chunk(make([]uint64, horizon*words), words)), clock.NewTimer(t.Update)
		radio.KeepFrames(recall * length)
		t.reader.After(recall * length)
	}
	return t
}

// Update takes in the packets that have ended. It calls Radio.Frames.
func (t *Reservations) Update() {
	if t.block != nil {
		return
	}
	length, slots := t.rule.Frame()
	now := int(t.clock.Now() / length)
	for frame := int(t.read / length); frame < now; frame++ {
		clear(t.rows[frame%horizon])
	}
	for _, d := range t.radio.Frames(t.read) {
		slot, frames := t.rule.Reserves(d.Tag)
		for frames >>= now - int(d.End/length); frames != 0 && d.Decoded && uint(slot) < uint(slots); frames &= frames - 1 {
			t.rows[(now+bits.TrailingZeros64(frames))%horizon][slot/64] |= 1 << (slot % 64)
		}
	}
	t.read = t.clock.Now()
	t.reader.After(recall * length)
}

// Reserved sets a bit for each slot that is reserved in a frame, which must not be past. slots has
// a word for each 64 slots of a frame. The MAC calls Update first, once in each of its events.
func (t *Reservations) Reserved(slots []uint64, frame int) {
	if t.block != nil {
		t.block.Reserved(slots, frame)
		return
	}
	clear(slots)
	if length, _ := t.rule.Frame(); frame < int(t.read/length)+horizon {
		copy(slots, t.rows[frame%horizon])
	}
}

// Stop ends the table's timer.
func (t *Reservations) Stop() {
	if t.reader != nil {
		t.reader.Stop()
	}
}
