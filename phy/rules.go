package phy

import "github.com/v2xbridge/v2xbridge/sim"

// A MAC gives these rules to the services of package mac/assist. A rule is a value that never
// changes and has no state of one node's own, since radios whose rules are equal share one.

// BackoffRule says how a backoff is counted down while the carrier comes and goes.
type BackoffRule interface {
	Slot() sim.Time
	// FirstSlot returns when the first slot begins on a carrier that is idle since then.
	// nav is the end of the medium's reservation, and lastError is Radio.LastError.
	FirstSlot(since, nav, lastError sim.Time) sim.Time
	// Left returns what remains of some slots when the carrier becomes busy, a time
	// after the first of them began. That time is negative if it has not.
	Left(slots int, counted sim.Time) int
}

// ToneRule says how a radio answers frames. A length of 0 is no tone.
type ToneRule struct {
	Delay     sim.Time // from the cause to the tone
	Decoded   sim.Time // the length of the tone after a frame that it decodes
	Collision sim.Time // and of the one for a collision, when the carrier next falls idle
}

// SlotRule says which slots of a TDMA the packets reserve. The TDMA's frames are numbered from time 0.
type SlotRule interface {
	// Frame returns the length of a frame, and how many slots it has.
	Frame() (length sim.Time, slots int)
	// Reserves takes the Tag of a decoded packet. Bit n of frames reserves
	// the slot n frames after that in which the packet ended.
	Reserves(tag uint32) (slot int, frames uint64)
}
