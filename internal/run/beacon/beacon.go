// Package beacon is the service that sends each node's periodic message, when and as strongly as its controllers say.
package beacon

import (
	"math"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/sys/prefetch"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Open implements engine.OpenService.
func Open(env *engine.Env) (engine.Service, error) { return &service{Env: env}, nil }

type service struct {
	*engine.Env
	payloads []control.Beacon // not yet used
}

func (*service) Advanced() error          { return nil }
func (*service) Close(*results.Run) error { return nil }

// newPayload returns memory that is never used again, since a receiver may keep a
// payload. It is allocated for many beacons at a time.
func (v *service) newPayload() *control.Beacon {
	if len(v.payloads) == 0 {
		v.payloads = make([]control.Beacon, 128)
	}
	b := &v.payloads[0]
	if v.payloads = v.payloads[1:]; len(v.payloads) > 1 {
		prefetch.Value(&v.payloads[1])
	}
	return b
}

// Sender is one node's beacons and their controllers.
type Sender struct {
	// Wrap, unless nil, sends each beacon as a standard message.
	Wrap func(mac.Message)

	service *service
	station *engine.Station

	period        control.Period // nil if the node sends no beacons
	power         control.Power
	samplers      []control.Sampler
	hearers       []control.Hearer
	signalHearers []control.SignalHearer

	timer     *sim.Timer // nil if there is a pacer
	pacer     mac.Pacer
	sequence  uint32
	lastPower sim.DBm
}

// Of returns the sender of a station that this service has equipped.
func Of(s *engine.Station) *Sender { return s.Beaconer.(*Sender) }

func (v *service) Equip(station *engine.Station) {
	g := station.Group()
	s := &Sender{service: v, station: station, power: g.Beacon.Power.NewPower(station), lastPower: sim.DBm(math.NaN())}
	if g.SendsBeacons() {
		s.period = g.Beacon.Period.NewPeriod(station)
		control.Pair(s.period, s.power)
	}
	s.connect()
	hooks := engine.Hooks{Start: s.start, Stop: s.stop}
	if len(s.samplers) > 0 {
		hooks.Sample = s.sample
	}
	if len(s.hearers)+len(s.signalHearers) > 0 {
		hooks.Receive = s.receive
	}
	station.Beaconer = s
	station.Attach(hooks)
}

// connect finds out what the present controllers want to be told.
func (s *Sender) connect() {
	s.samplers, s.hearers, s.signalHearers = nil, nil, nil
	for _, c := range []any{s.period, s.power} {
		if sampler, ok := c.(control.Sampler); ok {
			s.samplers = append(s.samplers, sampler)
		}
		if hearer, ok := c.(control.Hearer); ok {
			s.hearers = append(s.hearers, hearer)
		}
		if hearer, ok := c.(control.SignalHearer); ok {
			s.signalHearers = append(s.signalHearers, hearer)
		}
	}
}

func (s *Sender) start() {
	if s.pacer = s.station.Pacer(); s.period != nil && s.pacer == nil {
		s.timer = s.service.Clock.NewTimer(func() { s.timer.After(s.Poll()) })
		s.timer.Touches(append(s.station.Objects(), s, s.period, s.power)...)
		s.timer.After(sim.Time(s.station.Key().With("beacon").Uniform() * float64(s.period.Period())))
	}
}

func (s *Sender) stop() {
	if s.timer != nil {
		s.timer.Stop()
	}
}

func (s *Sender) sample() {
	for _, c := range s.samplers {
		switch pollNow := c.Sample(); {
		case !pollNow || s.period == nil:
		case s.pacer != nil:
			s.pacer.Hurry()
		default:
			s.timer.After(0)
		}
	}
}

func (s *Sender) receive(m *mac.Message, signal phy.Signal) {
	if b, ok := In(m); ok {
		for _, h := range s.hearers {
			h.Heard(m.From, b)
		}
		for _, h := range s.signalHearers {
			h.HeardAt(m.From, b, signal)
		}
	}
}

// In returns the beacon that a message begins. One that an application passes on does not count.
func In(m *mac.Message) (*control.Beacon, bool) {
	b, ok := m.Payload.(*control.Beacon)
	return b, ok && m.Beacon && m.Part == 0
}

// Poll implements engine.Beaconer.
func (s *Sender) Poll() sim.Time {
	if s.station.Stopped() || s.period == nil {
		return time.Hour
	}
	send, wait := s.period.Poll()
	if wait <= 0 {
		s.service.Fail(sim.BadInput("beacon.period: the controller of node %q asked to wait %v", s.station.ID(), wait))
		return time.Hour
	}
	if send {
		s.send()
	}
	return wait
}

func (s *Sender) send() {
	g := s.station.Group()
	s.lastPower = s.power.Next()
	s.sequence++
	payload := s.service.newPayload()
	payload.Sequence, payload.Motion = s.sequence, s.station.Motion()
	bytes, packets := g.Beacon.Packets()
	for part := range packets {
		m := mac.Message{
			Bytes: min(bytes, g.Beacon.Bytes-part*bytes), Rate: g.Radio.Rate, Power: s.lastPower, Class: g.Beacon.Class,
			Payload: payload, Beacon: true, Part: part,
		}
		if s.Wrap != nil {
			s.Wrap(m)
		} else {
			s.station.Send(&m)
		}
	}
}

// Period implements engine.Beaconer.
func (s *Sender) Period() sim.Time {
	if s.period == nil {
		return 0
	}
	return s.period.Period()
}

// Steered implements engine.Beaconer.
func (s *Sender) Steered() mac.Steered {
	steered, _ := s.period.(mac.Steered)
	return steered
}

// LastPower implements engine.Beaconer.
func (s *Sender) LastPower() sim.DBm { return s.lastPower }

// Power returns the power of the last beacon, or asks the controller if there has been none.
func (s *Sender) Power() sim.DBm {
	if math.IsNaN(float64(s.lastPower)) {
		s.lastPower = s.power.Next()
	}
	return s.lastPower
}

// SetPower puts a fixed power in the place of the power controller.
func (s *Sender) SetPower(power sim.DBm) {
	s.power = fixedPower(power)
	s.connect()
}

// SetPeriod puts a fixed period in the place of the period controller, which the node must have.
// The present wait keeps its share of the period, so that nodes do not fall into step.
func (s *Sender) SetPeriod(period sim.Time) {
	if s.timer != nil && period != s.period.Period() {
		due, _ := s.timer.Due()
		share := min(1, float64(due-s.station.Now())/float64(s.period.Period()))
		s.timer.After(sim.Time(share * float64(period)))
	}
	s.period = fixedPeriod(period)
	s.connect()
}

type fixedPower sim.DBm

func (p fixedPower) Next() sim.DBm { return sim.DBm(p) }

type fixedPeriod sim.Time

func (p fixedPeriod) Period() sim.Time       { return sim.Time(p) }
func (p fixedPeriod) Poll() (bool, sim.Time) { return true, sim.Time(p) }
