// Package gatekeeper is the service that paces all of a node's packets, as the
// access layer's part of ETSI's decentralized congestion control does (TS 102 687).
package gatekeeper

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Open implements engine.OpenService.
func Open(env *engine.Env) (engine.Service, error) {
	if !slices.ContainsFunc(env.Scenario.AllGroups(), func(g scenario.Group) bool { return g.ITS.Gatekeeper != nil }) {
		return nil, nil
	}
	return &service{clock: env.Clock}, nil
}

// classes are in falling urgency.
var classes = [...]mac.Class{mac.Voice, mac.Video, mac.BestEffort, mac.Background}

type service struct {
	clock   *sim.Clock
	tallies [len(classes)]struct {
		passed, dropped int
		waited          sim.Time
	}
}

func (v *service) Equip(s *engine.Station) {
	model := s.Group().ITS.Gatekeeper
	if model == nil {
		return
	}
	g := &gate{Station: s, service: v}
	g.rule, g.timer = model.NewPeriod(g), v.clock.NewTimer(g.open)
	s.Gate = g
	if sampler, ok := g.rule.(control.Sampler); ok {
		s.Attach(engine.Hooks{Sample: func() {
			if sampler.Sample() {
				g.timer.After(0)
			}
		}})
	}
}

func (*service) Advanced() error { return nil }

func (v *service) Close(run *results.Run) error {
	if run == nil {
		return nil
	}
	table, dropped := run.AddTable("gatekeeper", "class", "passed", "dropped", "mean_wait_ms"), 0
	for i, t := range v.tallies {
		table.Add(string(classes[i]), t.passed, t.dropped, 1000*t.waited.Seconds()/float64(t.passed))
		dropped += t.dropped
	}
	run.Summary.Set("gatekeeper_dropped", float64(dropped))
	return nil
}

// gate is one node's gatekeeper. Its rule is a period controller, to which every packet is a beacon.
type gate struct {
	*engine.Station
	service *service
	rule    control.Period
	timer   *sim.Timer // runs while the gate is closed
	queues  [len(classes)][]*mac.Message
	airtime sim.Time
}

// Airtime implements control.Node: it is that of the last packet, or of the one that asks to pass.
func (g *gate) Airtime() sim.Time { return g.airtime }

// Interval implements engine.Gate.
func (g *gate) Interval() sim.Time { return g.rule.Period() }

// Push implements engine.Gate. A beacon takes the place of one that is still waiting.
func (g *gate) Push(m *mac.Message) {
	class := slices.Index(classes[:], m.Class)
	if class < 0 {
		class = slices.Index(classes[:], mac.BestEffort)
	}
	queue := g.queues[class]
	if i := slices.IndexFunc(queue, func(old *mac.Message) bool { return m.Beacon && old.Beacon && old.Part == m.Part }); i >= 0 {
		g.drop(class, queue[i])
		queue[i] = m
		return
	}
	if len(queue) >= g.Group().ITS.GateQueue {
		g.drop(class, g.shift(class))
	}
	g.queues[class] = append(g.queues[class], m)
	if _, closed := g.timer.Due(); !closed {
		g.open()
	}
}

// open lets the oldest packet of the most urgent class pass, if the rule agrees.
func (g *gate) open() {
	for class := range g.queues {
		for len(g.queues[class]) > 0 && g.Now()-g.queues[class][0].Created > g.Group().ITS.GateWait {
			g.drop(class, g.shift(class))
		}
	}
	class := slices.IndexFunc(g.queues[:], func(q []*mac.Message) bool { return len(q) > 0 })
	if class < 0 {
		return
	}
	last := g.airtime
	g.airtime = g.AirtimeOf(g.queues[class][0].Bytes)
	pass, wait := g.rule.Poll()
	if g.timer.After(wait); !pass {
		g.airtime = last
		return
	}
	m, tally := g.shift(class), &g.service.tallies[class]
	tally.passed++
	tally.waited += g.Now() - m.Created
	g.Release(m)
}

func (g *gate) shift(class int) *mac.Message {
	m := g.queues[class][0]
	g.queues[class] = slices.Delete(g.queues[class], 0, 1)
	return m
}

func (g *gate) drop(class int, m *mac.Message) {
	g.service.tallies[class].dropped++
	g.Discard(m)
}

// Clear implements engine.Gate.
func (g *gate) Clear() {
	g.timer.Stop()
	for class := range g.queues {
		for len(g.queues[class]) > 0 {
			g.drop(class, g.shift(class))
		}
	}
}
