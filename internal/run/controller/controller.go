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
	"github.com/v2xbridge/v2xbridge/internal/run/beacon"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/mac"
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
	return &service{Env: env, peer: session, meter: meter{reach: float32(env.Scenario.Results.Range), sends: map[mac.Address]int{}}}, nil
}

type service struct {
	*engine.Env
	meter
	peer *peer.Session

	nodes      []node      // that send beacons, in order of joining and so of address
	introduced mac.Address // the last node whose id the program has
	next       sim.Time    // the earliest time of the next Observations
	table      []byte
}

type node struct{ *engine.Station }

func (v *service) Equip(s *engine.Station) {
	if s.Group().SendsBeacons() {
		v.nodes, v.sends[s.Address()] = append(v.nodes, node{s}), 0
		s.Attach(engine.Hooks{Stop: func() { delete(v.sends, s.Address()) }})
	}
}

func (v *service) Close(*results.Run) error { return v.peer.Close() }

// Advanced measures whenever there are new busy ratios. If it is time, it tells the
// program what each node observes, and applies its decisions.
func (v *service) Advanced() error {
	now := v.Clock.Now()
	last := v.Ended() && v.peer.Can(cosim.Capability_TABLES)
	if now%control.SampleEvery != 0 && !last {
		return nil
	}
	v.nodes = slices.DeleteFunc(v.nodes, node.Stopped)
	v.sample(v.World.View(), now)
	for _, n := range v.nodes {
		v.tallyOf(n.Address()).busy.add(n.BusyRatio())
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

func (v *service) apply(decisions *cosim.Decisions) error {
	if decisions == nil {
		return errors.New("it did not answer Observations with Decisions")
	}
	if len(decisions.Table)%decisionBytes != 0 {
		return fmt.Errorf("its table of %d bytes is not rows of %d", len(decisions.Table), decisionBytes)
	}
	now := v.Clock.Now()
	if v.next = now + min(sim.Time(decisions.WaitNs), math.MaxInt64-now); decisions.End {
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

func (v *service) decide(d *cosim.Decision) error {
	i, found := slices.BinarySearchFunc(v.nodes, mac.Address(d.Node), func(n node, a mac.Address) int { return cmp.Compare(n.Address(), a) })
	if !found {
		return fmt.Errorf("it decided for node %d, which was not in the observations at %v", d.Node, v.Clock.Now())
	}
	if err := v.nodes[i].obey(d); err != nil {
		return fmt.Errorf("node %q at %v: %w", v.nodes[i].ID(), v.Clock.Now(), err)
	}
	return nil
}

// obey puts a decision in the place of the scenario's controllers.
func (n node) obey(d *cosim.Decision) error {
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
