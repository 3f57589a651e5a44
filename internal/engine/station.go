package engine

import (
	"fmt"
	"slices"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/field"
	"github.com/v2xbridge/v2xbridge/internal/network"
	"github.com/v2xbridge/v2xbridge/internal/scenario"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// station is an equipped node above its MAC. It implements app.Host and mac.Upper.
type station struct {
	run   *run
	node  *field.Node
	group *scenario.Group
	port  network.Port

	fixed, placed bool // it cannot move; a group put it on the map
	stopped, left bool

	travel, stepSpeed, acceleration float64 // the odometer at node.Since, and its rate in this step

	busyRatio         float64
	sampled, busyTime sim.Time

	beacons
	apps []app.Application
}

func (r *run) newStation(n *mobility.Node, group int) *station {
	r.addresses++
	s := &station{
		run: r, group: &r.groups[group], fixed: r.info.Standing, sampled: r.clock.Now(),
		node: &field.Node{ID: n.ID, Address: r.addresses, Group: group, Key: r.nodeKey(n.ID), State: *n, Since: r.clock.Now()},
	}
	r.everJoined[s.node.Key] = struct{}{}
	r.stations = append(r.stations, s)
	return s
}

// arrive ends a mobility step.
func (s *station) arrive(n *mobility.Node) {
	s.travel = s.odometer()
	s.node.State, s.node.Since, s.node.Velocity = *n, s.Now(), sim.Point{}
	s.stepSpeed, s.acceleration = 0, 0
}

// headFor starts a mobility step that ends at n.
func (s *station) headFor(n *mobility.Node, at sim.Time) {
	if n.Jumped || s.placed {
		return
	}
	perSecond := 1 / (at - s.node.Since).Seconds()
	s.node.Velocity = n.Pos.Sub(s.node.State.Pos).Scale(perSecond)
	s.stepSpeed, s.acceleration = s.node.Velocity.Length(), (n.Speed-s.node.State.Speed)*perSecond
}

func (s *station) inStep() float64   { return float64(s.Now()-s.node.Since) * 1e-9 }
func (s *station) odometer() float64 { return s.travel + float64(s.stepSpeed*s.inStep()) }

func (s *station) start() {
	s.equipBeacons()
	// Any node can be sent a unicast, which it must acknowledge.
	receives := len(s.hearers) > 0 || s.run.hasApps()
	steered, _ := s.period.(mac.Steered)
	s.port = s.run.network.Join(network.Station{Node: s.node, Upper: s, Receives: receives, Steered: steered})
	s.startBeacons()
	for _, model := range s.group.Apps {
		s.apps = append(s.apps, model.Start(s))
	}
}

// stop ends the beacons and applications.
func (s *station) stop() {
	s.stopped = true
	if s.timer != nil {
		s.timer.Stop()
	}
	for _, a := range s.apps {
		if stopper, ok := a.(app.Stopper); ok {
			stopper.Stop()
		}
	}
}

func (s *station) leave() {
	s.left = true
	if s.port != nil {
		s.port.Leave()
	}
}

func (s *station) ID() string           { return s.node.ID }
func (s *station) Type() string         { return s.node.State.Type }
func (s *station) Address() mac.Address { return s.node.Address }
func (s *station) Key() sim.Key         { return s.node.Key }
func (s *station) Now() sim.Time        { return s.run.clock.Now() }
func (s *station) BusyRatio() float64   { return s.busyRatio }

func (s *station) Motion() control.Motion {
	n := s.node
	return control.Motion{
		Pos: n.Pos(s.Now()), Heading: n.State.Heading,
		Speed: n.State.Speed + float64(s.acceleration*s.inStep()), Acceleration: s.acceleration,
	}
}

func (s *station) Airtime() sim.Time {
	bytes, packets := s.group.Beacon.Packets()
	return sim.Time(packets) * s.group.Radio.Rate.Airtime(bytes+s.run.scenario.MAC.Overhead())
}

func (s *station) Message(bytes int, payload any) mac.Message {
	return mac.Message{Bytes: bytes, Payload: payload, Rate: s.group.Radio.Rate, Power: s.presentPower(), Class: mac.BestEffort}
}

func (s *station) Send(m mac.Message) {
	if s.stopped {
		return
	}
	if err := s.admit(&m); err != nil {
		s.run.fault = sim.BadInput("apps: node %q sent a message that cannot be carried: %w", s.ID(), err)
		return
	}
	t := s.run.tickets.take()
	t.Message = m
	t.Beacon, t.Part = false, 0
	s.handDown(t)
}

func (s *station) admit(m *mac.Message) error {
	protocol, rates := s.run.scenario.MAC, phy.Rates()
	if frame := m.Bytes + protocol.Overhead(); m.Bytes < 0 || frame > phy.MaxFrameBytes {
		return fmt.Errorf("its frame has %d bytes, and the limit is %d", frame, phy.MaxFrameBytes)
	}
	if !slices.Contains(rates[:], m.Rate) {
		return fmt.Errorf("%v Mb/s is not one of %v", m.Rate, rates)
	}
	return protocol.Admit(mac.Traffic{Roadside: s.group.Role == scenario.Roadside, Packets: 1, Bytes: m.Bytes, LastBytes: m.Bytes, Rate: m.Rate})
}

func (s *station) NewTimer(fire func()) *sim.Timer {
	return s.run.clock.NewTimer(func() {
		if !s.stopped {
			fire()
		}
	})
}

func (s *station) Drive(c mobility.Command) {
	if driver, ok := s.run.source.(mobility.Driver); !ok {
		s.run.note("driving commands had no effect: only live SUMO takes them")
	} else if !s.placed && !s.stopped {
		driver.Drive(s.ID(), c)
		s.run.driven = true
	}
}

func (s *station) Route() []sim.Point {
	if navigator, ok := s.run.source.(mobility.Navigator); ok && !s.placed {
		return navigator.Route(s.ID())
	}
	return nil
}

func (s *station) Recorder(name string, create func() app.Recorder) app.Recorder {
	for _, r := range s.run.recorders {
		if r.name == name {
			return r.Recorder
		}
	}
	r := create()
	s.run.recorders = append(s.run.recorders, namedRecorder{name, r})
	return r
}

func (s *station) Deliver(m *mac.Message, _ phy.Signal) {
	if s.stopped || m.To != mac.Broadcast && m.To != s.Address() {
		return
	}
	if beacon, ok := m.Payload.(*control.Beacon); ok && m.Part == 0 {
		for _, h := range s.hearers {
			h.Heard(m.From, beacon)
		}
	}
	for _, a := range s.apps {
		a.Receive(m)
	}
}

func (s *station) Observe(metric string, value float64) {
	if !s.stopped {
		s.run.recorder.Observe(s.run.field.View(), s.node, s.Now(), metric, value)
	}
}
