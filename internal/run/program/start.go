// Package program runs a user's own simulation beside the scenario. It keeps its nodes, clock and end,
// and takes any of the scenario's mobility, losses and radio.
package program

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Process is a program that has set itself up, and waits for its first step.
type Process struct {
	session *peer.Session
	folder  *workingFolder
	script  *ns2Script // nil for ns-3
	mtu     int
	first   *cosim.Program_Turn
	takes   *cosim.Program_Takes
	stop    sim.Time
}

// Start starts the scenario's program, or returns nil if it has none. It comes before the mobility opens,
// which may need to know how long the run is. The caller must Close it.
func Start(ctx context.Context, s *scenario.Scenario, o engine.Options) (_ *Process, err error) {
	if s.Program == nil {
		return nil, nil
	}
	launch, err := s.Program.Launch("program")
	if err != nil {
		return nil, err
	}
	p := &Process{mtu: largestPacket(s.NetworkSettings(), s.AllGroups())}
	if p.folder, err = enter(&launch, o); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, p.Close())
		}
	}()
	launch.Env, launch.Warn, launch.Print = peer.Seeding(s.Seed), o.Warn, o.Program.Print
	launch.TimeoutKey = "program.timeout"
	if p.script, err = newScript(&launch); err != nil {
		return nil, err
	}
	if launch.Command[0], err = s.Program.Build(ctx, o.Warn); err != nil {
		return nil, err
	}
	if launch.Print == nil {
		launch.Print = func(string) {}
	}
	if p.session, err = peer.Start(ctx, launch, cosim.Capability_PROGRAM); err != nil {
		return nil, err
	}
	return p, p.setUp(s)
}

func (p *Process) setUp(s *scenario.Scenario) error {
	setup := &cosim.Program_Setup{Seed: s.Seed, Mtu: uint32(p.mtu), Flows: s.Program.Flows, ReuseNodes: s.Program.ReuseNodes}
	for _, port := range s.Program.RoutingPorts {
		setup.RoutingPorts = append(setup.RoutingPorts, uint32(port))
	}
	p.session.Hangup = "it ended before it called the Bridge's Run()"
	if p.script != nil {
		p.session.Hangup = "it ended before $ns run"
	}
	answer, err := p.session.Ask(&cosim.ToPeer{Kind: &cosim.ToPeer_ProgramSetup{ProgramSetup: setup}})
	if err != nil {
		return err
	}
	p.first = answer.GetTurn()
	p.takes, p.session.Hangup = p.first.GetTakes(), "it ended in the middle of its run"
	p.stop = sim.Time(p.takes.GetStopNs())
	if p.script != nil && s.Duration != nil && *s.Duration > p.stop {
		p.stop = 0 // a script's is only the last time that it has scheduled so far
	}
	if err := p.admit(s); err != nil {
		return p.session.Fail(err)
	}
	return nil
}

// admit checks what the program wants to take.
func (p *Process) admit(s *scenario.Scenario) error {
	switch {
	case p.first.GetFailure() != "":
		return sim.BadInput("%s", p.first.Failure)
	case p.takes == nil:
		return errors.New("it did not say what it takes")
	case p.takes.Radio && p.mtu < smallestMTU:
		return sim.BadInput("a frame of this MAC carries %d bytes, and IP needs %d", p.mtu, smallestMTU)
	case p.StopTime() > 0 && p.StopTime() <= s.Results.WarmUp:
		return sim.BadInput("it stops at %v, within results.warm_up", p.StopTime())
	}
	for _, name := range p.takes.Groups {
		if name != "" && !slices.Contains(s.GroupNames(), name) {
			return sim.BadInput("it has nodes for the group %q, and the scenario's groups are %q", name, s.GroupNames())
		}
	}
	return nil
}

// StopTime returns when the program has said that it will stop, or 0.
func (p *Process) StopTime() sim.Time {
	if p == nil {
		return 0
	}
	return p.stop
}

// Close ends the program if the run has not done so, and tidies its working folder.
func (p *Process) Close() error {
	if p == nil {
		return nil
	}
	if p.session != nil {
		_ = p.session.Fail(errors.New("the run could not start")) // the cause is reported where it arose
	}
	if err := errors.Join(p.folder.leave(), p.script.close()); err != nil {
		return fmt.Errorf("program: tidying up: %w", err)
	}
	return nil
}
