package dot11

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/sim"
)

// countdowns are the backoffs that a block's radios count for their MACs. One timer serves them all.
type countdowns struct {
	counting uint64 // the block's waiting radios whose carrier is idle
	timer    *sim.Timer
	due      sim.Time // of the timer; never if it is stopped
	lanes    [simd.Lanes]countdown
}

type countdown struct {
	end        sim.Time // while it is counting
	nav        sim.Time
	slots      int32 // left when the count last stopped
	slot, difs int32 // nanoseconds
	afterError int32
}

const never = sim.Time(math.MaxInt64)

// NewCountdown implements network.CountdownRadio.
func (r *Radio) NewCountdown(d network.DCF) network.Countdown {
	if r.phy.exact {
		return nil
	}
	r.expire = d.Expire
	r.phy.countdownsOf(r.block).lanes[r.lane] = countdown{nav: -carrierMemory, slot: int32(d.Slot), difs: int32(d.DIFS), afterError: int32(d.AfterError)}
	return (*radioCountdown)(r)
}

func (p *PHY) countdownsOf(b *block) *countdowns {
	if b.countdowns == nil {
		b.countdowns = &countdowns{due: never, timer: p.clock.NewTimer(func() { p.expire(b) })}
	}
	return b.countdowns
}

// radioCountdown implements network.Countdown.
type radioCountdown Radio

func (r *radioCountdown) Start(slots int, from sim.Time) {
	c := r.block.countdowns
	r.block.waiting |= 1 << r.lane
	if c.lanes[r.lane].slots = int32(slots); !simd.Has(r.block.busy, r.lane) {
		c.wakeBy(c.resume(r.lane, from))
	}
}

func (r *radioCountdown) SetNAV(until sim.Time) { r.block.countdowns.lanes[r.lane].nav = until }

// resume counts on, with the first slot beginning at from, and returns when the count will end.
func (c *countdowns) resume(lane int, from sim.Time) sim.Time {
	l := &c.lanes[lane]
	c.counting |= 1 << lane
	l.end = from + sim.Time(l.slots)*sim.Time(l.slot)
	return l.end
}

func (c *countdowns) wakeBy(t sim.Time) {
	if t < c.due {
		c.due = t
		c.timer.Set(t)
	}
}

// followCarriers stops or resumes the counts of waiting radios whose carriers have changed.
func (b *block) followCarriers(changed uint64, now sim.Time) {
	c := b.countdowns
	stopping := changed & b.busy & c.counting
	for set := stopping; set != 0; set &= set - 1 {
		// A slot that has not passed whole is counted again.
		lane := simd.First(set)
		l := &c.lanes[lane]
		left := min(l.end-now, sim.Time(l.slots)*sim.Time(l.slot))
		l.slots = int32((uint64(left) + uint64(l.slot) - 1) / uint64(l.slot))
	}
	if c.counting &^= stopping; c.counting == 0 && stopping != 0 {
		c.timer.Stop()
		c.due = never
	}
	first := never
	for set := changed &^ b.busy; set != 0; set &= set - 1 {
		lane := simd.First(set)
		l := &c.lanes[lane]
		first = min(first, c.resume(lane, max(now, l.nav, b.lastErrors[lane]+sim.Time(l.afterError))+sim.Time(l.difs)))
	}
	c.wakeBy(first)
}

// expire ends the counts that are due. There may be none, if the count that set the timer has stopped since.
func (p *PHY) expire(b *block) {
	c, now := b.countdowns, p.clock.Now()
	var ended uint64
	next := never
	for lane := range simd.Each(c.counting) {
		if end := c.lanes[lane].end; end <= now {
			ended |= 1 << lane
		} else {
			next = min(next, end)
		}
	}
	b.waiting, c.counting, c.due = b.waiting&^ended, c.counting&^ended, never
	c.wakeBy(next)
	for lane := range simd.Each(ended) {
		p.prefetchSender(b.radios[lane])
		b.radios[lane].expire()
	}
}

// copyLane carries a radio's count from its former block.
func (c *countdowns) copyLane(lane int, from *countdowns, fromLane int) {
	c.lanes[lane] = from.lanes[fromLane]
	if simd.Has(from.counting, fromLane) {
		c.counting |= 1 << lane
		c.wakeBy(c.lanes[lane].end)
	}
}
