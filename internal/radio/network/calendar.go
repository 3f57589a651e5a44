package network

import (
	"iter"

	"github.com/v2xbridge/v2xbridge/sim"
)

// CalendarRadio is a phy.Radio that can note the slots that the packets it decodes announce. Hundreds
// of radios decode each packet, and a block of them notes it in the time that one MAC would take.
type CalendarRadio interface {
	// NewCalendar returns nil if the MAC should keep its own. read takes a packet's tag apart; a period of 0 announces nothing.
	NewCalendar(s Slotting, read func(tag uint32) (slot, period int)) Calendar
}

// Slotting is the frames of a TDMA, which are numbered from time 0.
type Slotting struct {
	Frame   sim.Time
	Slots   int
	Choice  int // a node picks its slot from so many coming frames at most
	Horizon int // announcements so many frames ahead, or more, are ignored
}

// Repeats yields how many frames after a packet its slot is protected: one period on, and at each further period
// that a choice can reach before the next packet comes. Protecting more would use up the free slots of a congested city.
func (s *Slotting) Repeats(period int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for ahead := period; period > 0 && ahead < min(period+s.Choice, s.Horizon) && yield(ahead); {
			ahead += period
		}
	}
}

// Calendar is what one radio has noted.
type Calendar interface {
	// Announced sets slots to those that are announced for a frame, which must not be past.
	Announced(slots []uint64, frame int)
}
