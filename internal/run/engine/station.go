package engine

import (
	"cmp"
	"fmt"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/output/metrics"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Station is an equipped node, as the services above its MAC see it. It implements control.Node.
type Station struct {
	// Beaconer must be set by the time that every service has equipped the station.
	Beaconer Beaconer
	// Router and Gate are set by their services, in the runs that have them.
	Router any
	Gate   Gate

	run   *run
	node  *spatial.Node
	group *scenario.Group
	radio *network.Group
	port  network.Port

	hooks    []Hooks
	receives []func(*mac.Message, phy.Signal) // of the hooks that have one

	fixed, placed bool // it cannot move; a group put it on the map
	stopped, left bool

	travel, stepSpeed, acceleration float64 // the odometer at node.Since, and its rate in this step

	beaconBytes       int // of the last beacon, if their size varies
	busyRatio         float64
	sampled, busyTime sim.Time
}

func (r *run) newStation(n *mobility.Node, group int) *Station {
	r.addresses++
	s := &Station{
		run: r, group: &r.groups[group], radio: &r.radios.Groups[group], fixed: r.info.Standing, sampled: r.clock.Now(),
		node: &spatial.Node{ID: n.ID, Address: r.addresses, Group: group, Key: r.nodeKey(n.ID), State: *n, Since: r.clock.Now()},
	}
	r.everJoined[s.node.Key] = r.addresses
	r.stations = append(r.stations, s)
	return s
}

// arrive ends a mobility step.
func (s *Station) arrive(n *mobility.Node) {
	s.travel = s.odometer()
	s.node.State, s.node.Since, s.node.Velocity = *n, s.Now(), sim.Point{}
	s.stepSpeed, s.acceleration = 0, 0
}

// headFor starts a mobility step that ends at n.
func (s *Station) headFor(n *mobility.Node, at sim.Time) {
	if n.Jumped || s.placed {
		return
	}
	perSecond := 1 / (at - s.node.Since).Seconds()
	s.node.Velocity = n.Pos.Sub(s.node.State.Pos).Scale(perSecond)
	s.stepSpeed, s.acceleration = s.node.Velocity.Length(), (n.Speed-s.node.State.Speed)*perSecond
}

func (s *Station) inStep() float64   { return float64(s.Now()-s.node.Since) * 1e-9 }
func (s *Station) odometer() float64 { return s.travel + float64(s.stepSpeed*s.inStep()) }

// Attach adds a service's hooks. It may be called only from Service.Equip.
func (s *Station) Attach(h Hooks) {
	if s.hooks = append(s.hooks, h); h.Receive != nil {
		s.receives = append(s.receives, h.Receive)
	}
}

func (s *Station) start() {
	for _, service := range s.run.services {
		service.Equip(s)
	}
	s.port = s.run.network.Join(network.Station{Node: s.node, Upper: upper{s}, Receives: len(s.receives) > 0, Steered: s.Beaconer.Steered()})
	for _, h := range s.hooks {
		call(h.Start)
	}
}

func (s *Station) stop() {
	s.stopped = true
	for _, h := range s.hooks {
		call(h.Stop)
	}
}

func call(hook func()) {
	if hook != nil {
		hook()
	}
}

func (s *Station) leave() {
	if s.left = true; s.Gate != nil {
		s.Gate.Clear()
	}
	if s.port != nil {
		s.port.Leave()
	}
}

// ID returns the node's id in the mobility or the scenario.
func (s *Station) ID() string { return s.node.ID }

// Type returns the vehicle's SUMO type, or "" where the mobility has none.
func (s *Station) Type() string { return s.node.State.Type }

// Address returns the node's MAC address.
func (s *Station) Address() mac.Address { return s.node.Address }

// Group returns the node's settings.
func (s *Station) Group() *scenario.Group { return s.group }

// Placed reports whether a group put the node on the map, so that the mobility does not know it.
func (s *Station) Placed() bool { return s.placed }

// Stopped reports whether the node has left or the run has ended.
func (s *Station) Stopped() bool { return s.stopped }

// Key implements control.Node.
func (s *Station) Key() sim.Key { return s.node.Key }

// Now implements control.Node.
func (s *Station) Now() sim.Time { return s.run.clock.Now() }

// BusyRatio implements control.Node.
func (s *Station) BusyRatio() float64 { return s.busyRatio }

// Motion implements control.Node.
func (s *Station) Motion() control.Motion {
	n := s.node
	return control.Motion{
		Pos: n.Pos(s.Now()), Heading: n.State.Heading,
		Speed: n.State.Speed + float64(s.acceleration*s.inStep()), Acceleration: s.acceleration,
	}
}

// Airtime implements control.Node.
func (s *Station) Airtime() sim.Time {
	bytes, packets := s.group.Beacon.Packets()
	return sim.Time(packets) * s.AirtimeOf(cmp.Or(s.beaconBytes, bytes))
}

// Pacer returns the node's MAC if that picks the instants of its beacons, or nil. It is known from Hooks.Start on.
func (s *Station) Pacer() mac.Pacer {
	if paced, ok := s.port.(network.Paced); ok {
		return paced.Pacer()
	}
	return nil
}

// Objects returns what Send touches, for sim.Timer.Touches. It is known from Hooks.Start on.
func (s *Station) Objects() []any {
	objects := []any{s, s.node}
	if port, ok := s.port.(network.Prefetchable); ok {
		objects = append(objects, port.Objects()...)
	}
	return objects
}

// Admit says why the node's radio or MAC cannot carry a message, or returns nil.
func (s *Station) Admit(m *mac.Message) error {
	if m.Bytes < 0 {
		return fmt.Errorf("it has %d bytes", m.Bytes)
	}
	if err := s.radio.Technology.CheckFrame(s.radio, m.Bytes, m.Rate); err != nil {
		return err
	}
	return s.radio.MAC.Admit(mac.Traffic{Roadside: s.radio.Traffic.Roadside, Packets: 1, Bytes: m.Bytes, LastBytes: m.Bytes, Rate: m.Rate})
}

// upper is a Station as its MAC sees it.
type upper struct{ *Station }

func (u upper) BeaconPeriod() sim.Time { return u.Beaconer.Period() }
func (u upper) PollBeacon() sim.Time   { return u.Beaconer.Poll() }

func (u upper) Deliver(m *mac.Message, signal phy.Signal) {
	if u.stopped || m.To != mac.Broadcast && m.To != u.Address() {
		return
	}
	for _, receive := range u.receives {
		receive(m, signal)
	}
}

func (u upper) Observe(metric string, value float64) {
	if !u.stopped {
		own := u.run.ownMAC[u.node.Group] || u.run.network.Lookahead() > 0 // the samples of an outside simulator are the user's too
		u.run.recorder.Observe(u.run.world.View(), u.node, u.Now(), metrics.Observed{Name: metric, Own: own}, value)
	}
}
