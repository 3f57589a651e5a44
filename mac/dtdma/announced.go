package dtdma

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// horizon is how many frames of announcements a node keeps, the present included.
const horizon = 64

// recall is how many frames a node that keeps its own calendar may let pass before it reads what its radio heard.
const recall = 4

// calendar is the slots that neighbours will use, by frame. It serves where the radio keeps no network.Calendar.
type calendar struct {
	radio phy.Radio
	clock *sim.Clock
	network.Slotting

	frames   ring
	reader   *sim.Timer
	caughtUp sim.Time // it has the packets that ended before then
}

var _ network.Calendar = (*calendar)(nil)

func newCalendar(radio phy.Radio, clock *sim.Clock, s network.Slotting) *calendar {
	now := clock.Now()
	c := &calendar{radio: radio, clock: clock, Slotting: s, frames: newRing(horizon, s.Slots, int(now/s.Frame)+horizon-1), caughtUp: now}
	radio.KeepFrames(recall * s.Frame)
	c.reader = clock.NewTimer(c.catchUp)
	c.reader.After(recall * s.Frame)
	return c
}

// catchUp reads the packets heard since it last did.
func (c *calendar) catchUp() {
	now := int(c.clock.Now() / c.Frame)
	c.frames.advance(now + horizon - 1)
	for _, d := range c.radio.Frames(c.caughtUp) {
		slot, period := untag(d.Tag)
		for ahead := range c.Repeats(period) {
			if frame := int(d.End/c.Frame) + ahead; frame >= now {
				c.frames.at(frame).add(slot)
			}
		}
	}
	c.caughtUp = c.clock.Now()
	c.reader.After(recall * c.Frame)
}

// Announced needs catchUp first.
func (c *calendar) Announced(slots []uint64, frame int) {
	if clear(slots); frame <= c.frames.newest {
		copy(slots, c.frames.at(frame))
	}
}
