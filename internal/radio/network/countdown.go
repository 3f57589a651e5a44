package network

import "github.com/v2xbridge/v2xbridge/sim"

// CountdownRadio is a phy.Radio that can count a backoff of 802.11's DCF down by itself. In a crowded
// channel thousands of MACs wait at once, and telling each of every change of its carrier takes most of the time.
type CountdownRadio interface {
	// NewCountdown returns nil if the MAC should count for itself.
	NewCountdown(DCF) Countdown
}

// DCF is the timing of a countdown.
type DCF struct {
	Slot, DIFS sim.Time
	AfterError sim.Time // EIFS less DIFS
	Expire     func()   // is called when the count reaches 0
}

// Countdown counts idle slots, and stops while the carrier is busy. It goes on a DIFS after
// the latest of the carrier falling idle, the NAV's end, and AfterError past an undecoded frame.
type Countdown interface {
	// Start begins a count. If the carrier is idle, its first slot begins at from.
	Start(slots int, from sim.Time)
	// SetNAV says until when the medium is reserved.
	SetNAV(until sim.Time)
}
