package dtdma

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// horizon is how many frames of announcements a node keeps, the present included.
const horizon = 64

// announces returns what a decoded packet protects: its slot one period on, and two, in case its sender doubles the period.
func announces(tag uint32) (slot int, ahead [2]int) {
	slot, period := untag(tag)
	for i := range ahead {
		if (i+1)*period < horizon {
			ahead[i] = (i + 1) * period
		}
	}
	return slot, ahead
}

// recall is how many frames a node that keeps its own calendar may let pass before it reads what its radio heard.
const recall = 4

// calendar is the slots that neighbours will use, by frame. It serves where the radio keeps no network.Calendar.
type calendar struct {
	radio  phy.Radio
	clock  *sim.Clock
	length sim.Time // of a frame

	frames   ring
	reader   *sim.Timer
	caughtUp sim.Time // it has the packets that ended before then
}

var _ network.Calendar = (*calendar)(nil)

func newCalendar(radio phy.Radio, clock *sim.Clock, length sim.Time, slots int) *calendar {
	now := clock.Now()
	c := &calendar{radio: radio, clock: clock, length: length, frames: newRing(horizon, slots, int(now/length)+horizon-1), caughtUp: now}
	radio.KeepFrames(recall * length)
	c.reader = clock.NewTimer(c.catchUp)
	c.reader.After(recall * length)
	return c
}

// catchUp reads the packets heard since it last did.
func (c *calendar) catchUp() {
	now := int(c.clock.Now() / c.length)
	c.frames.advance(now + horizon - 1)
	for _, d := range c.radio.Frames(c.caughtUp) {
		slot, aheads := announces(d.Tag)
		for _, ahead := range aheads {
			if frame := int(d.End/c.length) + ahead; ahead > 0 && frame >= now {
				c.frames.at(frame).add(slot)
			}
		}
	}
	c.caughtUp = c.clock.Now()
	c.reader.After(recall * c.length)
}

// Announced needs catchUp first.
func (c *calendar) Announced(slots []uint64, frame int) {
	if clear(slots); frame <= c.frames.newest {
		copy(slots, c.frames.at(frame))
	}
}
