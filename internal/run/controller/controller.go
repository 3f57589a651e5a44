// Package controller is the service through which an outside program sets each node's beacon period and power.
package controller

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/cosim/table"
	"github.com/v2xbridge/v2xbridge/internal/output/metrics"
	"github.com/v2xbridge/v2xbridge/internal/run/beacon"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// What an outside controller may set.
const (
	shortestPeriod, longestPeriod = time.Millisecond, time.Hour
	lowestPower, highestPower     = -100, 100 // dBm
)

// decisionBytes is the size of a row of Decisions.table.
const decisionBytes = 4 + 8 + 8

// Open starts the controller of a run. It returns nil if there is none.
func Open(env *engine.Env) (*Service, error) {
	if env.Scenario.Controller == nil {
		return nil, nil
	}
	launch, err := env.Scenario.Controller.Launch("controller")
	if err != nil {
		return nil, err
	}
	launch.Warn = env.Warn
	session, err := peer.Start(env.Context, launch, cosim.Capability_CONTROL)
	if err != nil {
		return nil, err
	}
	var sends []bool
	for _, g := range env.Scenario.AllGroups() {
		sends = append(sends, g.SendsBeacons())
	}
	v := &Service{Env: env, peer: session, meter: env.Recorder.MeterNodes(env.Scenario.Results.Range, sends)}
	env.Register(v)
	return v, nil
}

// Service is the run's side of the controller.
type Service struct {
	*engine.Env
	meter      *metrics.NodeMeter
	peer       *peer.Session
	nodes      []*node  // that send beacons, in order of their numbers
	introduced uint32   // the last node whose id the program has
	next       sim.Time // the earliest time of the next Observations
	table      []byte
}

type node struct {
	*engine.Station
	beacons       *beacon.Sender
	busy, samples float64 // the sum of its busy ratios since it was last observed, and their number
}

// Steer puts the beacons of a station that sends some under the controller.
func (v *Service) Steer(s *engine.Station, beacons *beacon.Sender) {
	v.nodes = append(v.nodes, &node{Station: s, beacons: beacons})
}

// Frame implements engine.FrameObserver.
func (v *Service) Frame(f engine.Frame) {
	if f.Packet != nil && f.Packet.Status() != nil {
		v.meter.Hear(f.Aired, f.Packet.Made)
	}
}

// Close implements engine.Service.
func (v *Service) Close(*results.Run) error { return v.peer.Close() }

// Advanced measures whenever there are new busy ratios. If it is time, it tells the
// program what each node observes, and applies its decisions.
func (v *Service) Advanced() error {
	now := v.Clock.Now()
	last := v.Ended() && v.peer.Can(cosim.Capability_TABLES)
	if now%control.SampleEvery != 0 && !last {
		return nil
	}
	v.nodes = slices.DeleteFunc(v.nodes, (*node).Stopped)
	v.meter.Sample(v.World.View(), now)
	for _, n := range v.nodes {
		n.busy, n.samples = n.busy+n.BusyRatio(), n.samples+1
	}
	if now < v.next && !last {
		return nil
	}
	answer, err := v.peer.Ask(&cosim.ToPeer{Kind: &cosim.ToPeer_Observations{Observations: v.observations(last)}})
	if err != nil {
		return err
	}
	if err := v.apply(answer.GetDecisions()); err != nil {
		return v.peer.Fail(err)
	}
	return nil
}

func (v *Service) apply(decisions *cosim.Decisions) error {
	if decisions == nil {
		return errors.New("it did not answer Observations with Decisions")
	}
	if len(decisions.Table)%decisionBytes != 0 {
		return fmt.Errorf("its table of %d bytes is not rows of %d", len(decisions.Table), decisionBytes)
	}
	now := v.Clock.Now()
	v.next = now + min(sim.Time(decisions.WaitNs), math.MaxInt64-now)
	if decisions.End {
		v.End()
	}
	for _, d := range decisions.Nodes {
		if unknown := d.ProtoReflect().GetUnknown(); len(unknown) > 0 { // the binary form has numbers for names
			number, _, _ := protowire.ConsumeTag(unknown)
			v.peer.UnknownField(d.ProtoReflect().Descriptor(), fmt.Sprint("number ", number))
		}
		if err := v.decide(d); err != nil {
			return err
		}
	}
	for row := range slices.Chunk(decisions.Table, decisionBytes) {
		d := cosim.Decision{Node: binary.LittleEndian.Uint32(row), PeriodS: table.Optional(table.Double(row[4:])), PowerDbm: table.Optional(table.Double(row[12:]))}
		if err := v.decide(&d); err != nil {
			return err
		}
	}
	return nil
}

func (v *Service) decide(d *cosim.Decision) error {
	i, found := slices.BinarySearchFunc(v.nodes, d.Node, func(n *node, number uint32) int { return cmp.Compare(n.Number, number) })
	if !found {
		return fmt.Errorf("it decided for node %d, which was not in the observations at %v", d.Node, v.Clock.Now())
	}
	if err := v.nodes[i].obey(d); err != nil {
		return fmt.Errorf("node %q at %v: %w", v.nodes[i].ID(), v.Clock.Now(), err)
	}
	return nil
}

// obey puts a decision in the place of the scenario's controllers.
func (n *node) obey(d *cosim.Decision) error {
	if d.PowerDbm != nil {
		if dbm := *d.PowerDbm; dbm < lowestPower || dbm > highestPower || math.IsNaN(dbm) {
			return fmt.Errorf("power_dbm is %v, outside %d to %d", dbm, lowestPower, highestPower)
		}
		n.beacons.SetPower(sim.DBm(*d.PowerDbm))
	}
	if d.PeriodS != nil {
		if seconds := *d.PeriodS; seconds < shortestPeriod.Seconds() || seconds > longestPeriod.Seconds() || math.IsNaN(seconds) {
			return fmt.Errorf("period_s is %v, outside %v to %v", seconds, shortestPeriod.Seconds(), longestPeriod.Seconds())
		}
		n.beacons.SetPeriod(sim.Seconds(*d.PeriodS))
	}
	return nil
}
