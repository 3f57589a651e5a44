// Package sim holds what every other package shares: simulated time and its
// events, keyed random streams, units, geometry, and the description of a model.
package sim

import (
	"math"
	"time"
)

// Time is an instant or a span of simulated time, in integer nanoseconds.
// Instants count from the start of the run.
type Time = time.Duration

// Seconds converts seconds to the nearest Time.
func Seconds(s float64) Time { return Time(math.Round(s * 1e9)) }

// soon divides the timers between two heaps. Most events are a MAC's, due
// within a frame or two, and are cheap to order while the far more numerous
// beacon timers wait elsewhere.
const soon = 2 * time.Millisecond

// Clock runs timers in order of time, and of setting among equal times.
// The zero Clock stands at time 0. It belongs to one goroutine.
type Clock struct {
	now       Time
	sequence  uint64
	near, far timerHeap
}

// Now returns the simulated time.
func (c *Clock) Now() Time { return c.now }

// NewTimer returns a stopped timer that calls fire when it is due.
func (c *Clock) NewTimer(fire func()) *Timer { return &Timer{clock: c, fire: fire} }

// RunUntil fires every timer that is due before end, then sets the clock to end.
func (c *Clock) RunUntil(end Time) {
	for {
		h := &c.near
		if len(c.near) == 0 || len(c.far) > 0 && c.far[0].before(&c.near[0]) {
			h = &c.far
		}
		if len(*h) == 0 || (*h)[0].at >= end {
			break
		}
		t := (*h)[0].timer
		c.now = t.at
		t.Stop()
		t.fire()
	}
	c.now = max(c.now, end)
}

// Timer is one event that can be set, moved and stopped without allocating.
type Timer struct {
	clock *Clock
	fire  func()
	heap  *timerHeap // nil while stopped
	index int
	at    Time
}

// Set makes the timer fire once at the given instant, in place of any earlier
// setting. An instant in the past means now.
func (t *Timer) Set(at Time) {
	t.Stop()
	c := t.clock
	t.at, t.heap = max(at, c.now), &c.near
	if at-c.now > soon {
		t.heap = &c.far
	}
	c.sequence++
	t.heap.push(entry{t.at, c.sequence, t})
}

// After makes the timer fire once, d from now.
func (t *Timer) After(d Time) { t.Set(t.clock.now + d) }

// Stop cancels the timer if it is set.
func (t *Timer) Stop() {
	if t.heap != nil {
		t.heap.remove(t.index)
		t.heap = nil
	}
}

// Due returns when the timer fires, and whether it is set.
func (t *Timer) Due() (Time, bool) { return t.at, t.heap != nil }
