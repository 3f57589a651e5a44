package network

import (
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// BlockRadio is a phy.Radio that gives the services of package mac/assist for 64 radios at a time.
// Each New method returns nil if the service should work from the radio's events instead.
type BlockRadio interface {
	NewCountdown(rule phy.BackoffRule, expire func()) Countdown
	NewResponder(phy.ToneRule) Responder
	NewReservations(phy.SlotRule) Reservations
	ExpectFrame(at sim.Time)
}

// Countdown is the block form of assist.Countdown.
type Countdown interface {
	Start(slots int, from sim.Time)
	SetNAV(until sim.Time)
	Ends() (sim.Time, bool)
	Stop()
}

// Responder is the block form of assist.Responder.
type Responder interface {
	SetPower(power sim.DBm, fixed bool)
	NextTone(t sim.Time) (sim.Time, bool)
}

// Reservations is the block form of assist.Reservations.
type Reservations interface {
	Reserved(slots []uint64, frame int)
}
