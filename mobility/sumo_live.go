package mobility

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"sync"

	"github.com/v2xbridge/v2xbridge/internal/traffic/sumo"
	"github.com/v2xbridge/v2xbridge/sim"
	"github.com/v2xbridge/v2xbridge/traci"
)

// live is a running SUMO. While the caller works on one snapshot, a goroutine
// has SUMO compute the next; client and fleet are then that goroutine's.
type live struct {
	*tally
	info    Info
	config  *sumo.Config
	scratch string
	client  *traci.Client
	fleet   *fleet

	last       sim.Time    // the time of the last snapshot wanted
	open       func() bool // whether vehicles may still come when SUMO expects none
	orders     []order
	pending    chan error // of the step under way, if there is one
	steps      [3]step    // two are the caller's
	stepsBegun int
	err        error // what Next returns from now on
}

type order struct {
	id      string
	command Command
}

// begin learns SUMO's clock, runs the warm-up and sets off the first step.
func (l *live) begin(m sumoModel, env Env) error {
	replies, err := l.client.Do(
		traci.Get(traci.Simulation, "", traci.Time),
		traci.Get(traci.Simulation, "", traci.StepLength),
		traci.Get(traci.Simulation, "", traci.End))
	if err != nil {
		return explain(err)
	}
	now, length, end := replies[0].Value.Duration(), replies[1].Value.Duration(), replies[2].Value.Duration()
	if replies[2].Err != nil { // an old SUMO cannot tell
		end = sim.Seconds(float64(l.config.Int("end", -1)))
	}
	if length <= 0 {
		return fmt.Errorf("SUMO gives its step as %v", length)
	}
	wholeSteps := func(t sim.Time) sim.Time { return (t + length - 1) / length * length }
	warmUp := wholeSteps(m.Session.WarmUp)
	l.info = Info{Step: length, Program: l.client.Version().Software}
	l.last, l.open = math.MaxInt64, func() bool { return false }
	if end >= 0 {
		l.last = max(wholeSteps(end-now)-length, 0) - warmUp
		if l.last < 0 {
			return sim.BadInput("mobility.warm_up: SUMO's configuration ends after %v", end-now)
		}
		l.info.Duration = l.last
		l.open = sync.OnceValue(func() bool { return m.Attach != "" || l.config.Calibrated() })
	}
	if env.Duration > 0 {
		l.last = min(l.last, wholeSteps(env.Duration))
	}
	l.fleet, err = newFleet(l.client, -warmUp-length, length, m.Persons, l.config.Int("precision", 2))
	if err == nil && env.Passive {
		l.fleet.goOnUntil = l.last
	}
	for s := &l.steps[0]; err == nil && l.fleet.now < -length; {
		if err = l.fleet.advance(s, nil); err == nil && s.deserted && !l.open() {
			return sim.BadInput("mobility.warm_up: SUMO's traffic ends after %v", s.Time+warmUp)
		}
	}
	if err == nil {
		l.setOff()
	}
	return explain(err)
}

func (l *live) setOff() {
	s, orders, done := &l.steps[l.stepsBegun%len(l.steps)], l.orders, make(chan error, 1)
	l.orders, l.pending = nil, done
	l.stepsBegun++
	go func() { done <- l.fleet.advance(s, orders) }()
}

func (l *live) await() error {
	if l.pending == nil {
		return nil
	}
	err := <-l.pending
	l.pending = nil
	return explain(err)
}

func (l *live) Info() Info { return l.info }

func (l *live) Drive(id string, c Command) {
	if l.err == nil {
		l.orders = append(l.orders, order{id, c})
	}
}

func (l *live) Next() (*Snapshot, error) {
	if l.err != nil {
		return nil, l.err
	}
	s := &l.steps[(l.stepsBegun-1)%len(l.steps)]
	if l.err = l.await(); l.err == nil {
		l.err = l.add(s.counts, s.trips)
	}
	switch {
	case l.err != nil:
		return nil, l.err
	case s.Time >= l.last || s.deserted && !l.open():
		l.err = io.EOF
	default:
		l.setOff()
	}
	return &s.Snapshot, nil
}

func (l *live) Close() (err error) {
	if errors.Is(l.err, os.ErrClosed) {
		return nil
	}
	// A step that nobody will read may fail without harm, but SUMO's files are then not whole.
	whole := l.await() == nil && (l.err == nil || errors.Is(l.err, io.EOF))
	if l.client != nil {
		err = l.client.Close()
	}
	if err == nil && whole {
		err = l.config.Deliver(l.scratch)
	}
	l.err = os.ErrClosed
	return errors.Join(err, l.file.Close(), os.RemoveAll(l.scratch))
}
