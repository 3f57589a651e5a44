// Package controller is the service through which an outside program sets each node's beacon period and power.
package controller

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/run/beacon"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// What an outside controller may set.
const (
	shortestPeriod, longestPeriod = time.Millisecond, time.Hour
	lowestPower, highestPower     = -100, 100 // dBm
)

// Open implements engine.OpenService. It must come after the beacons.
func Open(env *engine.Env) (engine.Service, error) {
	if env.Scenario.Controller == nil {
		return nil, nil
	}
	launch, err := env.Scenario.Controller.Launch("controller")
	if err != nil {
		return nil, err
	}
	launch.Warn = func(text string) {
		env.Warn(text)
		env.Note(text)
	}
	session, err := peer.Start(env.Context, launch, cosim.Capability_CONTROL)
	if err != nil {
		return nil, err
	}
	return &service{clock: env.Clock, peer: session}, nil
}

type service struct {
	clock *sim.Clock
	peer  *peer.Session
	nodes []*node // in order of joining
}

// node is a station that sends beacons.
type node struct {
	*engine.Station
	heard map[mac.Address]sim.Time // when it last received each neighbour's beacon
}

func (v *service) Equip(s *engine.Station) {
	if !s.Group().SendsBeacons() {
		return
	}
	n := &node{s, map[mac.Address]sim.Time{}}
	v.nodes = append(v.nodes, n)
	s.Attach(engine.Hooks{Receive: func(m *mac.Message, _ phy.Signal) {
		if _, ok := beacon.In(m); ok {
			n.heard[m.From] = n.Now()
		}
	}})
}

func (v *service) Close(*results.Run) error { return v.peer.Close() }

// Advanced tells the program what each node observes, whenever there are new busy ratios, and applies its decisions.
func (v *service) Advanced() error {
	now := v.clock.Now()
	if now%control.SampleEvery != 0 {
		return nil
	}
	v.nodes = slices.DeleteFunc(v.nodes, (*node).Stopped)
	observations := &cosim.Observations{TimeNs: int64(now)}
	byNumber := map[uint32]*node{}
	for _, n := range v.nodes {
		byNumber[uint32(n.Address())] = n
		observations.Nodes = append(observations.Nodes, n.observation())
	}
	answer, err := v.peer.Ask(&cosim.ToPeer{Kind: &cosim.ToPeer_Observations{Observations: observations}})
	if err != nil {
		return err
	}
	if answer.GetDecisions() == nil {
		return v.peer.Fail(errors.New("it did not answer Observations with Decisions"))
	}
	for _, d := range answer.GetDecisions().Nodes {
		if unknown := d.ProtoReflect().GetUnknown(); len(unknown) > 0 { // the binary form has numbers for names
			number, _, _ := protowire.ConsumeTag(unknown)
			v.peer.UnknownField(d.ProtoReflect().Descriptor(), fmt.Sprint("number ", number))
		}
		n := byNumber[d.Node]
		if n == nil {
			return v.peer.Fail(fmt.Errorf("it decided for node %d, which was not in the observations at %v", d.Node, now))
		}
		if err := n.obey(d); err != nil {
			return v.peer.Fail(fmt.Errorf("node %q at %v: %w", n.ID(), now, err))
		}
	}
	return nil
}

func (n *node) observation() *cosim.Observation {
	since, m := n.Now()-time.Second, n.Motion()
	maps.DeleteFunc(n.heard, func(_ mac.Address, at sim.Time) bool { return at < since })
	o := &cosim.Observation{
		Node: uint32(n.Address()), Id: strings.ToValidUTF8(n.ID(), "?"), Group: n.Group().Name,
		X: m.Pos.X, Y: m.Pos.Y, SpeedMps: m.Speed, HeadingDeg: m.Heading, AccelerationMps2: m.Acceleration,
		BusyRatio: n.BusyRatio(), Neighbours: uint32(len(n.heard)), PeriodS: n.Beaconer.Period().Seconds(),
	}
	if dbm := float64(n.Beaconer.LastPower()); !math.IsNaN(dbm) {
		o.PowerDbm = &dbm
	}
	return o
}

// obey puts a decision in the place of the scenario's controllers.
func (n *node) obey(d *cosim.Decision) error {
	if d.PowerDbm != nil {
		if dbm := *d.PowerDbm; dbm < lowestPower || dbm > highestPower || math.IsNaN(dbm) {
			return fmt.Errorf("power_dbm is %v, outside %d to %d", dbm, lowestPower, highestPower)
		}
		beacon.Of(n.Station).SetPower(sim.DBm(*d.PowerDbm))
	}
	if d.PeriodS != nil {
		if seconds := *d.PeriodS; seconds < shortestPeriod.Seconds() || seconds > longestPeriod.Seconds() || math.IsNaN(seconds) {
			return fmt.Errorf("period_s is %v, outside %v to %v", seconds, shortestPeriod.Seconds(), longestPeriod.Seconds())
		}
		beacon.Of(n.Station).SetPeriod(sim.Seconds(*d.PeriodS))
	}
	return nil
}
