package network

import "github.com/v2xbridge/v2xbridge/sim"

// AnsweringRadio is a phy.Radio that can answer frames with tones by itself. Hundreds of
// radios answer each frame, and telling each one's MAC of it takes much of the time.
type AnsweringRadio interface {
	// NewAnswerer returns nil if the MAC should answer for itself.
	NewAnswerer(Answers) Answerer
}

// Answers are the tones of a radio. Each begins Delay after its cause.
type Answers struct {
	Delay     sim.Time
	Decoded   sim.Time // the length of the tone after a frame that it decodes
	Collision sim.Time // and of the one for a collision, when the carrier next falls idle
	Power     sim.DBm  // until it decodes a frame; then that frame's
}

// Answerer sends the tones.
type Answerer interface {
	// FixPower sets the power of the tones for good.
	FixPower(sim.DBm)
	// NextAnswer returns when the first tone for a decoded frame begins, from t on. It looks back as far as NextBurst.
	NextAnswer(t sim.Time) (sim.Time, bool)
}
