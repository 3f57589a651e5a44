package assist

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Responder answers frames with tones.
type Responder struct {
	block network.Responder // nil if the fields below serve

	radio phy.Radio
	rule  phy.ToneRule
	keep  sim.Time
	power sim.DBm
	fixed bool
	owing bool       // it saw a collision, and the carrier has not fallen idle since
	tones []sim.Time // the starts of those for decoded frames
}

// NewResponder returns a responder that remembers its tones, and has the radio keep its bursts, for at least a span.
func NewResponder(radio phy.Radio, rule phy.ToneRule, keep sim.Time) Responder {
	radio.KeepBursts(keep)
	a := Responder{radio: radio, rule: rule, keep: keep}
	if r, ok := radio.(network.BlockRadio); ok {
		a.block = r.NewResponder(rule)
	}
	return a
}

// SetPower sets the power of the tones. Unless it is fixed, that of each decoded frame takes its place.
func (a *Responder) SetPower(power sim.DBm, fixed bool) {
	a.power, a.fixed = power, fixed
	if a.block != nil {
		a.block.SetPower(power, fixed)
	}
}

// NextTone returns the start of the first tone for a decoded frame, from t on.
func (a *Responder) NextTone(t sim.Time) (sim.Time, bool) {
	if a.block != nil {
		return a.block.NextTone(t)
	}
	if i, _ := slices.BinarySearch(a.tones, t); i < len(a.tones) {
		return a.tones[i], true
	}
	return 0, false
}

// Wants returns the events that the MAC must ask for and pass on. It changes with Missed and CarrierChanged.
func (a *Responder) Wants() phy.Events {
	switch {
	case a.block != nil:
		return 0
	case a.owing:
		return phy.Receptions | phy.Misses | phy.CarrierChanges
	}
	return phy.Receptions | phy.Misses
}

// Received takes that event of the radio.
func (a *Responder) Received(f *phy.Frame, s phy.Signal) {
	if a.block != nil {
		return
	}
	if !a.fixed {
		a.power = f.Power
	}
	if a.rule.Decoded > 0 {
		a.radio.Tone(a.rule.Delay, a.rule.Decoded, a.power)
		old, _ := slices.BinarySearch(a.tones, s.End-a.keep)
		a.tones = append(a.tones[old:], s.End+a.rule.Delay)
	}
}

// Missed takes that event of the radio.
func (a *Responder) Missed(collision bool) {
	a.owing = a.owing || collision && a.block == nil && a.rule.Collision > 0
}

// CarrierChanged takes that event of the radio.
func (a *Responder) CarrierChanged(busy bool) {
	if a.owing && !busy {
		a.owing = false
		a.radio.Tone(a.rule.Delay, a.rule.Collision, a.power)
	}
}
