package dot11

import (
	"reflect"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/sys/prefetch"
	"github.com/v2xbridge/v2xbridge/phy"
)

// reservationTable is the slots that a block's radios know to be reserved.
type reservationTable struct {
	first  int          // the number of the first of frames
	frames []frameSlots // nil for a frame without reservations
}

// frameSlots is one frame: for each slot, the radios that know it to be taken. Those of
// the lower 32 lanes come first, in as many rows as the slots need, and then the upper.
type frameSlots []simd.Words

// formerTable is that of a block that a radio was in before the layout changed.
type formerTable struct {
	*reservationTable
	lane int
}

// NewReservations implements network.BlockRadio. All radios that keep a table have one rule.
func (r *Radio) NewReservations(rule phy.SlotRule) network.Reservations {
	p := r.phy
	if p.exact || p.slotRule != nil && !reflect.DeepEqual(p.slotRule, rule) {
		return nil
	}
	p.slotRule = rule
	return (*radioReservations)(r)
}

// radioReservations implements network.Reservations.
type radioReservations Radio

func (r *radioReservations) Reserved(slots []uint64, frame int) {
	clear(slots)
	r.block.reserved.join(slots, frame, r.lane)
	for _, c := range r.formerTables {
		c.join(slots, frame, c.lane)
	}
}

func (c *reservationTable) join(slots []uint64, frame, lane int) {
	if i := frame - c.first; uint(i) < uint(len(c.frames)) && c.frames[i] != nil {
		rows := c.frames[i][lane/32*len(slots):][:len(slots)]
		prefetch.Slice(rows)
		for row := range rows {
			slots[row] |= withBit(&rows[row], 1<<(lane%32))
		}
	}
}

// withBitLoop returns the words that have a bit set.
//
//simd:kernel
func withBitLoop(words *simd.Words, bit uint32) (set uint64) {
	for i := range words {
		set |= simd.Bit(words[i]&bit != 0) << i
	}
	return set
}

// keepReservations lets a radio that is about to change blocks still find what it noted in this one.
func (r *Radio) keepReservations() {
	if rule := r.phy.slotRule; rule != nil {
		length, _ := rule.Frame()
		now := int(r.phy.clock.Now() / length)
		r.formerTables = slices.DeleteFunc(append(r.formerTables, formerTable{r.block.reserved, r.lane}), func(c formerTable) bool {
			c.turnTo(now, r.phy)
			return len(c.frames) == 0
		})
	}
}

// turnTo drops the frames before one.
func (c *reservationTable) turnTo(frame int, p *PHY) {
	if frame == c.first {
		return
	}
	past := min(frame-c.first, len(c.frames))
	for _, old := range c.frames[:past] {
		if old != nil {
			p.framePool = append(p.framePool, old)
		}
	}
	c.first, c.frames = frame, slices.Delete(c.frames, 0, past)
}

// noteReservations notes what the frame reserves, wherever it was decoded.
func (t *transmission) noteReservations() {
	p := t.phy
	length, slots := p.slotRule.Frame()
	slot, frames := p.slotRule.Reserves(t.frame.Tag)
	if uint(slot) >= uint(slots) {
		return
	}
	now, rows := int(t.end/length), (slots+63)/64
	for i := range t.receptions {
		if c, decoded := t.receptions[i].block.reserved, t.receptions[i].outcomes[network.Received]; decoded != 0 {
			c.turnTo(now, p)
			for ahead := range simd.Each(frames) {
				taken := c.frame(ahead, 2*rows, p)
				taken[slot/64][slot%64] |= uint32(decoded)
				taken[rows+slot/64][slot%64] |= uint32(decoded >> 32)
			}
		}
	}
}

// frame returns the frame at a place, and adds an empty one if there is none.
func (c *reservationTable) frame(i, rows int, p *PHY) frameSlots {
	if i >= len(c.frames) {
		c.frames = append(c.frames, make([]frameSlots, i+1-len(c.frames))...)
	}
	switch {
	case c.frames[i] != nil:
	case len(p.framePool) > 0:
		c.frames[i] = pop(&p.framePool)
		clear(c.frames[i])
	default:
		c.frames[i] = make(frameSlots, rows)
	}
	return c.frames[i]
}
