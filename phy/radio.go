package phy

import "github.com/v2xbridge/v2xbridge/sim"

// Frame is one transmission.
type Frame struct {
	Bytes int // with the MAC header and checksum
	Rate  Rate
	Power sim.DBm

	Header  any    // the MAC's own fields
	Tag     uint32 // more of them, which a Detection holds by value
	Payload any    // the *mac.Message that it carries; nil in a MAC's control frame
}

// Signal is how a decoded frame arrived.
type Signal struct {
	Start, End sim.Time // of its preamble and of its last symbol
	Milliwatts float32
	// SINR is the lowest linear ratio of the signal to interference and noise while
	// the frame was received. It is 0 if the network does not tell.
	SINR float32
}

// Radio is one node's transceiver. It is half duplex: sending ends any reception.
type Radio interface {
	// Send starts a frame now, whatever the carrier. The radio must not be sending.
	Send(Frame)
	// Tone sends energy that carries no bits, after a delay and whatever the carrier.
	// It is left out if the radio is sending by then. It may be called from the Listener.
	Tone(delay, length sim.Time, power sim.DBm)
	// Carrier reports whether the radio is sending, receiving or sensing energy,
	// and since when that has or has not been so, looking back at most a second.
	Carrier() (busy bool, since sim.Time)
	// BusyTime returns the total time for which the carrier has been busy.
	BusyTime() sim.Time
	// LastError returns the end of the last frame that the radio locked on and failed to decode.
	LastError() sim.Time
	// KeepFrames makes the radio remember each frame that it detects for at least that long.
	// Looking them up now and then costs far less than a Listener's call for each.
	KeepFrames(span sim.Time)
	// Frames returns the remembered frames that ended at t or later, oldest first.
	// The list is valid until the next call on any radio.
	Frames(t sim.Time) []Detection
	// KeepBursts makes the radio remember each Burst for at least that long.
	KeepBursts(span sim.Time)
	// NextBurst returns the first remembered Burst that began at t or later.
	NextBurst(t sim.Time) (b Burst, ok bool)
	// Want chooses the events that the radio's Listener gets. Each costs time, so
	// a MAC should ask only for what it needs at the moment.
	Want(Events)
}

// Events is a set of the Listener's calls. Sent is always made.
type Events uint8

// The events that a radio reports on request.
const (
	CarrierChanges Events = 1 << iota
	Receptions
	Misses
)

// Detection is a frame that a Listener would have been told of by Received or Missed.
type Detection struct {
	End       sim.Time
	Header    any // with Tag, empty unless it was decoded
	Tag       uint32
	Decoded   bool
	Collision bool // as for Missed
}

// Burst is a short spell of busy carrier that has ended. The radio's own tones count.
type Burst struct{ Start, Length sim.Time }

// LongestBurst is the longest spell that counts as a Burst. Every frame is longer.
const LongestBurst = Preamble + 2*Symbol

// Listener is the MAC as its radio sees it. It may call Want and the radio's
// queries from these methods, but starts frames only from a timer.
type Listener interface {
	// CarrierChanged reports that the carrier became busy or idle. A frame is
	// sensed 4 µs after it starts; a tone, and the radio's own sending, at once.
	CarrierChanged(busy bool)
	// Received reports a decoded frame at its end. f is valid during the call.
	Received(f *Frame, s Signal)
	// Missed reports the end of a frame that was strong enough to detect, found the
	// radio not sending, and was not decoded. collision says that other energy, enough
	// to sense by itself, overlapped it; a radio cannot tell weaker interference from noise.
	Missed(collision bool)
	// Sent reports the end of the radio's own frame.
	Sent()
}

// Deaf is a Listener that ignores every event. A MAC embeds it and defines the calls that it wants.
type Deaf struct{}

// CarrierChanged does nothing.
func (Deaf) CarrierChanged(bool) {}

// Received does nothing.
func (Deaf) Received(*Frame, Signal) {}

// Missed does nothing.
func (Deaf) Missed(bool) {}

// Sent does nothing.
func (Deaf) Sent() {}
