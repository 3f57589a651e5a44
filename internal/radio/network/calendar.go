package network

import "github.com/v2xbridge/v2xbridge/sim"

// CalendarRadio is a phy.Radio that can note the slots that the packets it decodes announce. Hundreds
// of radios decode each packet, and a block of them notes it in the time that one MAC would take.
type CalendarRadio interface {
	// NewCalendar returns nil if the MAC should keep its own.
	NewCalendar(Slotting) Calendar
}

// Slotting is the frames of a TDMA, which are numbered from time 0.
type Slotting struct {
	Frame sim.Time
	Slots int
	// Announces reads a packet's tag. It returns a slot, and for how many frames after the packet's own it is announced; 0 for none.
	Announces func(tag uint32) (slot int, ahead [2]int)
}

// Calendar is what one radio has noted.
type Calendar interface {
	// Announced sets a bit for each slot that is announced for the present frame or a later one, and clears the others.
	Announced(slots []uint64, frame int)
}
