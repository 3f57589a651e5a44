package engine

import (
	"math"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/network"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/sim"
)

// beacons is a station's periodic message and its controllers.
type beacons struct {
	period    control.Period // nil if it sends none
	power     control.Power
	samplers  []control.Sampler
	hearers   []control.Hearer
	timer     *sim.Timer // nil if there is a pacer
	pacer     mac.Pacer
	sequence  uint32
	lastPower sim.DBm // NaN before the first

	acquaintances *acquaintances // nil unless an outside controller steers it
}

func (s *station) equipBeacons() {
	s.power, s.lastPower = s.group.Beacon.Power.NewPower(s), sim.DBm(math.NaN())
	if s.group.SendsBeacons() {
		s.period = s.group.Beacon.Period.NewPeriod(s)
		control.Pair(s.period, s.power)
	}
	if s.run.controller != nil && s.period != nil {
		s.acquaintances = &acquaintances{node: s, last: map[mac.Address]sim.Time{}}
	}
	s.connectControllers()
}

// connectControllers finds out what the present controllers want to be told.
func (s *station) connectControllers() {
	s.samplers, s.hearers = nil, nil
	if s.acquaintances != nil {
		s.hearers = append(s.hearers, s.acquaintances)
	}
	for _, c := range []any{s.period, s.power} {
		if sampler, ok := c.(control.Sampler); ok {
			s.samplers = append(s.samplers, sampler)
		}
		if hearer, ok := c.(control.Hearer); ok {
			s.hearers = append(s.hearers, hearer)
		}
	}
}

func (s *station) startBeacons() {
	if paced, ok := s.port.(network.Paced); ok {
		s.pacer = paced.Pacer()
	}
	if s.period != nil && s.pacer == nil {
		s.timer = s.run.clock.NewTimer(func() { s.timer.After(s.PollBeacon()) })
		s.timer.After(sim.Time(s.Key().With("beacon").Uniform() * float64(s.period.Period())))
	}
}

// hurry polls the period controller as soon as can be.
func (s *station) hurry() {
	if s.timer != nil {
		s.timer.After(0)
	} else if s.pacer != nil && s.period != nil {
		s.pacer.Hurry()
	}
}

func (s *station) PollBeacon() sim.Time {
	if s.stopped || s.period == nil {
		return time.Hour
	}
	send, wait := s.period.Poll()
	if wait <= 0 {
		s.run.fault = sim.BadInput("beacon.period: the controller of node %q asked to wait %v", s.ID(), wait)
		return time.Hour
	}
	if send {
		s.sendBeacon()
	}
	return wait
}

func (s *station) sendBeacon() {
	b := &s.group.Beacon
	s.lastPower = s.power.Next()
	s.sequence++
	bytes, packets := b.Packets()
	for part := range packets {
		t := s.run.tickets.take()
		t.beacon = control.Beacon{Sequence: s.sequence, Motion: s.Motion()}
		t.Message = mac.Message{
			Bytes: min(bytes, b.Bytes-part*bytes), Rate: s.group.Radio.Rate, Power: s.lastPower, Class: b.Class,
			Payload: &t.beacon, Beacon: true, Part: part,
		}
		s.handDown(t)
	}
}

// presentPower returns the power of the last beacon, or asks the controller if there has been none.
func (s *station) presentPower() sim.DBm {
	if math.IsNaN(float64(s.lastPower)) {
		s.lastPower = s.power.Next()
	}
	return s.lastPower
}

func (s *station) BeaconPeriod() sim.Time {
	if s.period == nil {
		return 0
	}
	return s.period.Period()
}
