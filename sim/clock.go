// Package sim holds what every other package shares: simulated time and its
// events, keyed random streams, units, geometry, and the description of a model.
package sim

import (
	"math"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/sys/prefetch"
)

// Time is an instant or a span of simulated time, in integer nanoseconds.
// Instants count from the start of the run.
type Time = time.Duration

// Seconds converts seconds to the nearest Time.
func Seconds(s float64) Time { return Time(math.Round(s * 1e9)) }

// Clock runs timers in order of time, and of setting among equal times.
// The zero Clock stands at time 0. It belongs to one goroutine.
type Clock struct {
	hints    //nolint:unused // see its type
	now, end Time
	sequence uint64
	heap     timerHeap // the timers that are due before the wheel's buckets, or after them
	wheel    wheel
}

// hints lets a run say what its timers use, without an exported method.
type hints = prefetch.Timers //nolint:unused // package prefetch uses it

// Now returns the simulated time.
func (c *Clock) Now() Time { return c.now }

// NewTimer returns a stopped timer that calls fire when it is due.
func (c *Clock) NewTimer(fire func()) *Timer {
	return &Timer{clock: c, fire: fire, uses: prefetch.Current(c)}
}

// RunUntil fires every timer that is due before end, then sets the clock to end.
func (c *Clock) RunUntil(end Time) {
	c.end = end
	for w := &c.wheel; ; {
		if w.first == len(w.sorted) {
			until := c.end
			if len(c.heap) > 0 {
				until = min(c.end, c.heap[0].at)
			}
			w.turnUntilSorted(1, bucketOf(until))
		}
		var t *Timer
		if w.first < len(w.sorted) && (len(c.heap) == 0 || w.sorted[w.first].before(&c.heap[0])) {
			if w.sorted[w.first].at >= c.end {
				break
			}
			if t = w.pop(); t == nil {
				continue
			}
		} else {
			if len(c.heap) == 0 || c.heap[0].at >= c.end {
				break
			}
			t = c.heap[0].timer
			c.heap.remove(0)
		}
		c.now, t.place = t.at, stopped
		t.fire()
	}
	c.now = max(c.now, c.end)
}

// Halt makes the RunUntil that is firing a timer return at the present time. It is for whoever drives the clock.
func (c *Clock) Halt() { c.end = c.now }

// Timer is one event that can be set, moved and stopped without allocating.
type Timer struct {
	clock    *Clock
	fire     func()
	at       Time
	sequence uint64
	index    int // in its heap or bucket
	place    place
	uses     *prefetch.List // may be nil
}

// Touches does nothing.
//
// Deprecated: a run loads a node's memory in time for its timers by itself.
func (*Timer) Touches(...any) {}

type place uint8

const (
	stopped place = iota
	inHeap
	inWheel
)

// Set makes the timer fire once at the given instant, in place of any earlier
// setting. An instant in the past means now.
func (t *Timer) Set(at Time) {
	if t.place != stopped {
		t.Stop()
	}
	c := t.clock
	c.sequence++
	t.at, t.sequence = max(at, c.now), c.sequence
	e := (entry{t.at, c.sequence, t})
	if c.wheel.holds(t.at) {
		t.place = inWheel
		c.wheel.add(e)
	} else {
		t.place = inHeap
		c.heap.push(e)
	}
}

// After makes the timer fire once, d from now.
func (t *Timer) After(d Time) { t.Set(t.clock.now + d) }

// Stop cancels the timer if it is set.
func (t *Timer) Stop() {
	switch t.place {
	case inHeap:
		t.clock.heap.remove(t.index)
	case inWheel:
		t.clock.wheel.remove(t)
	}
	t.place = stopped
}

// Due returns when the timer fires, and whether it is set.
func (t *Timer) Due() (Time, bool) { return t.at, t.place != stopped }
