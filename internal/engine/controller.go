package engine

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"strings"
	"time"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/peer"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/sim"
)

// What an outside controller may set.
const (
	shortestPeriod, longestPeriod = time.Millisecond, time.Hour
	lowestPower, highestPower     = -100, 100 // dBm
)

func (r *run) openController() error {
	if r.scenario.Controller == nil {
		return nil
	}
	launch, err := r.scenario.Controller.Launch("controller")
	if err != nil {
		return err
	}
	r.controller, err = peer.Start(r.ctx, launch, cosim.Capability_CONTROL)
	return err
}

func (r *run) closeController() error {
	if r.controller == nil {
		return nil
	}
	return r.controller.Close()
}

// consultController tells the outside controller what each node observes, and applies its decisions.
func (r *run) consultController() error {
	if r.controller == nil {
		return nil
	}
	observations := &cosim.Observations{TimeNs: int64(r.clock.Now())}
	stations := map[uint32]*station{}
	for _, s := range r.stations {
		if s.acquaintances != nil {
			stations[uint32(s.Address())] = s
			observations.Nodes = append(observations.Nodes, s.observation())
		}
	}
	answer, err := r.controller.Ask(&cosim.ToPeer{Kind: &cosim.ToPeer_Observations{Observations: observations}})
	if err != nil {
		return err
	}
	if answer.GetDecisions() == nil {
		return r.controller.Fail(errors.New("it did not answer Observations with Decisions"))
	}
	for _, d := range answer.GetDecisions().Nodes {
		s := stations[d.Node]
		if s == nil {
			return r.controller.Fail(fmt.Errorf("it decided for node %d, which was not in the observations at %v", d.Node, r.clock.Now()))
		}
		if err := s.obey(d); err != nil {
			return r.controller.Fail(fmt.Errorf("node %q at %v: %w", s.ID(), r.clock.Now(), err))
		}
	}
	return nil
}

func (s *station) observation() *cosim.Observation {
	m := s.Motion()
	o := &cosim.Observation{
		Node: uint32(s.Address()), Id: strings.ToValidUTF8(s.ID(), "?"), Group: s.group.Name,
		X: m.Pos.X, Y: m.Pos.Y, SpeedMps: m.Speed, HeadingDeg: m.Heading, AccelerationMps2: m.Acceleration,
		BusyRatio: s.busyRatio, Neighbours: uint32(s.acquaintances.count()), PeriodS: s.BeaconPeriod().Seconds(),
	}
	if dbm := float64(s.lastPower); !math.IsNaN(dbm) {
		o.PowerDbm = &dbm
	}
	return o
}

// obey puts a decision in the place of the scenario's controllers.
func (s *station) obey(d *cosim.Decision) error {
	if d.PowerDbm != nil {
		if dbm := *d.PowerDbm; dbm < lowestPower || dbm > highestPower || math.IsNaN(dbm) {
			return fmt.Errorf("power_dbm is %v, outside %d to %d", dbm, lowestPower, highestPower)
		}
		s.power = decidedPower(*d.PowerDbm)
	}
	if d.PeriodS != nil {
		if seconds := *d.PeriodS; seconds < shortestPeriod.Seconds() || seconds > longestPeriod.Seconds() || math.IsNaN(seconds) {
			return fmt.Errorf("period_s is %v, outside %v to %v", seconds, shortestPeriod.Seconds(), longestPeriod.Seconds())
		}
		// The wait keeps its share of the period, so that nodes do not fall into step.
		period := sim.Seconds(*d.PeriodS)
		if s.timer != nil && period != s.period.Period() {
			due, _ := s.timer.Due()
			share := min(1, float64(due-s.Now())/float64(s.period.Period()))
			s.timer.After(sim.Time(share * float64(period)))
		}
		s.period = decidedPeriod(period)
	}
	s.connectControllers()
	return nil
}

type decidedPower sim.DBm

func (p decidedPower) Next() sim.DBm { return sim.DBm(p) }

type decidedPeriod sim.Time

func (p decidedPeriod) Period() sim.Time       { return sim.Time(p) }
func (p decidedPeriod) Poll() (bool, sim.Time) { return true, sim.Time(p) }

// acquaintances are the senders of the beacons that a node has received lately.
type acquaintances struct {
	node control.Node
	last map[mac.Address]sim.Time
}

func (a *acquaintances) Heard(from mac.Address, _ *control.Beacon) { a.last[from] = a.node.Now() }

func (a *acquaintances) count() int {
	since := a.node.Now() - time.Second
	maps.DeleteFunc(a.last, func(_ mac.Address, at sim.Time) bool { return at < since })
	return len(a.last)
}
