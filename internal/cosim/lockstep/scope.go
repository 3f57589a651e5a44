package lockstep

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
)

// Scope says which parts of a run can differ between a peer and the native network, and so which an agreement confirms.
type Scope struct {
	Theirs []string // the peer's own models
	Ours   []string // the same on both sides
}

// Scoped is a network that knows its Scope under some settings.
type Scoped interface {
	Scope(*network.Settings) Scope
}

// Add lists a part as the peer's, or as ours.
func (s *Scope) Add(part string, theirs bool) {
	if theirs {
		s.Theirs = append(s.Theirs, part)
	} else {
		s.Ours = append(s.Ours, part)
	}
}

// given lists what every peer is given.
func (t *Translation) given() Scope {
	s := Scope{Ours: []string{"mobility", "the messages", "path loss", "antennas"}}
	if t.obstructed {
		s.Add("geometry (buildings, vehicles, shadowing)", false)
	}
	if t.fades {
		s.Add("fading", false)
	}
	return s
}

// UnknownScope is the Scope of a user's program.
func (t *Translation) UnknownScope() Scope {
	s := t.given()
	s.Add("whatever that program models by itself", true)
	return s
}

// RadioScope is the Scope of a peer that has a MAC, a PHY and fading of its own.
func (t *Translation) RadioScope() Scope {
	s := t.given()
	s.Theirs = []string{"the MAC (queues, carrier sense, backoff)", "the PHY (airtime, detection, locking)", "interference"}
	if t.Setup.NakagamiM > 0 || t.Setup.FadingSigmaDb > 0 {
		s.Add("fading", true)
	}
	return s
}
