package dot11

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/sim"
)

// countdowns are the backoffs that a block's radios count for their MACs. One timer serves them all.
type countdowns struct {
	waiting  uint64 // radios with a count under way
	counting uint64 // those of them whose carrier is idle
	timer    *sim.Timer
	due      sim.Time             // of the timer; never if it is stopped
	ends     [simd.Lanes]sim.Time // of those that are counting
	lanes    [simd.Lanes]countdown
}

type countdown struct {
	notBefore  sim.Time // the later of the NAV's end and that of an EIFS, less DIFS
	slots      int32    // left when the count last stopped
	slot, difs int32    // nanoseconds
	afterError int32
}

const never = sim.Time(math.MaxInt64)

// NewCountdown implements network.CountdownRadio.
func (r *Radio) NewCountdown(d network.DCF) network.Countdown {
	if r.phy.exact {
		return nil
	}
	r.expire = d.Expire
	r.phy.countdownsOf(r.block).lanes[r.lane] = countdown{notBefore: -carrierMemory, slot: int32(d.Slot), difs: int32(d.DIFS), afterError: int32(d.AfterError)}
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
	c.waiting |= 1 << r.lane
	if c.lanes[r.lane].slots = int32(slots); !simd.Has(r.block.busy, r.lane) {
		c.wakeBy(c.resume(r.lane, from))
	}
}

func (r *radioCountdown) SetNAV(until sim.Time) {
	l := &r.block.countdowns.lanes[r.lane]
	l.notBefore = max(until, r.block.lastErrors[r.lane]+sim.Time(l.afterError))
}

// noteErrors makes a set of radios, which failed to decode a frame that ends now, wait an EIFS.
func (c *countdowns) noteErrors(set uint64, now sim.Time) {
	for lane := range simd.Each(set) {
		l := &c.lanes[lane]
		l.notBefore = max(l.notBefore, now+sim.Time(l.afterError))
	}
}

// resume counts on, with the first slot beginning at from, and returns when the count will end.
func (c *countdowns) resume(lane int, from sim.Time) sim.Time {
	l := &c.lanes[lane]
	c.counting |= 1 << lane
	c.ends[lane] = from + sim.Time(l.slots)*sim.Time(l.slot)
	return c.ends[lane]
}

func (c *countdowns) wakeBy(t sim.Time) {
	if t < c.due {
		c.due = t
		c.timer.Set(t)
	}
}

// follow stops or resumes the counts of radios whose carriers have changed.
func (c *countdowns) follow(changed, busy uint64, now sim.Time) {
	stopping := changed & busy & c.counting
	for set := stopping; set != 0; set &= set - 1 {
		// A slot that has not passed whole is counted again.
		lane := simd.First(set)
		l := &c.lanes[lane]
		left := min(c.ends[lane]-now, sim.Time(l.slots)*sim.Time(l.slot))
		l.slots = int32((uint64(left) + uint64(l.slot) - 1) / uint64(l.slot))
	}
	if c.counting &^= stopping; c.counting == 0 && stopping != 0 {
		c.timer.Stop()
		c.due = never
	}
	first := never
	for set := changed & c.waiting &^ busy; set != 0; set &= set - 1 {
		lane := simd.First(set)
		l := &c.lanes[lane]
		first = min(first, c.resume(lane, max(now, l.notBefore)+sim.Time(l.difs)))
	}
	c.wakeBy(first)
}

// expire ends the counts that are due. There may be none, if the count that set the timer has stopped since.
func (p *PHY) expire(b *block) {
	c, now := b.countdowns, p.clock.Now()
	var ended uint64
	next := never
	for lane := range simd.Each(c.counting) {
		if end := c.ends[lane]; end <= now {
			ended |= 1 << lane
		} else {
			next = min(next, end)
		}
	}
	c.waiting, c.counting, c.due = c.waiting&^ended, c.counting&^ended, never
	c.wakeBy(next)
	for lane := range simd.Each(ended) {
		b.radios[lane].prefetchSender()
		b.radios[lane].expire()
	}
}

// copyLane carries a radio's count from its former block.
func (c *countdowns) copyLane(lane int, from *countdowns, fromLane int) {
	c.lanes[lane], c.ends[lane] = from.lanes[fromLane], from.ends[fromLane]
	simd.CopyBit(&c.waiting, lane, from.waiting, fromLane)
	if simd.Has(from.counting, fromLane) {
		c.counting |= 1 << lane
		c.wakeBy(c.ends[lane])
	}
}
