// Package access holds the parts that the MACs share: a backoff counter and a queue.
package access

import "github.com/v2xbridge/v2xbridge/sim"

// Backoff counts idle slots down with one timer, not one for each slot.
type Backoff struct {
	Slots int // left when the count last stopped

	clock *sim.Clock
	timer *sim.Timer
	slot  sim.Time
	from  sim.Time
}

// NewBackoff returns a stopped counter that calls expire when it has counted down.
func NewBackoff(clock *sim.Clock, slot sim.Time, expire func()) Backoff {
	return Backoff{clock: clock, timer: clock.NewTimer(expire), slot: slot}
}

// Resume counts on, with the first slot beginning at from.
func (b *Backoff) Resume(from sim.Time) {
	b.from = from
	b.timer.Set(from + sim.Time(b.Slots)*b.slot)
}

// Freeze stops the count, keeping the slots that have not passed whole. It
// reports whether the first slot had begun.
func (b *Backoff) Freeze() (begun bool) {
	if _, counting := b.timer.Due(); !counting {
		return false
	}
	b.timer.Stop()
	passed := b.clock.Now() - b.from
	if passed < 0 {
		return false
	}
	b.Slots = max(0, b.Slots-int(passed/b.slot))
	return true
}

// Expires returns when the count ends, and whether it is running.
func (b *Backoff) Expires() (sim.Time, bool) { return b.timer.Due() }
