package dtdma

import "github.com/v2xbridge/v2xbridge/sim"

// horizon is the period, in frames, from which a packet reserves nothing.
const horizon = 64

// reservationRule says what a packet's slot and period announce. It implements phy.SlotRule.
type reservationRule struct {
	length sim.Time
	slots  int
	choice int // a node picks its slot from so many coming frames at most
}

func (n *node) reservationRule() reservationRule {
	r := reservationRule{n.Frame, n.slots(), 1}
	if n.Steered != nil {
		r.choice = int(n.Steered.Retry() / n.Frame)
	}
	return r
}

func (r reservationRule) Frame() (sim.Time, int) { return r.length, r.slots }

func (r reservationRule) Reserves(tag uint32) (int, uint64) {
	slot, period := untag(tag)
	return slot, r.frames(period)
}

// frames returns the frames after a packet in which its slot is protected: one period on, and at each further period
// that a choice can reach before the next packet comes. Protecting more would use up the free slots of a congested city.
func (r reservationRule) frames(period int) (set uint64) {
	for ahead := period; period > 0 && ahead < min(period+r.choice, horizon); ahead += period {
		set |= 1 << ahead
	}
	return set
}
