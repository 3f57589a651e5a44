package mobility

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"sync"

	"github.com/v2xbridge/v2xbridge/internal/traffic/sumo"
	"github.com/v2xbridge/v2xbridge/sim"
	"github.com/v2xbridge/v2xbridge/traci"
)

// live is a running SUMO. While the caller works on one snapshot, a goroutine
// has SUMO compute the next; client and fleet are then that goroutine's.
//
// A SUMO that has other clients makes no step before it is needed. They would
// otherwise see it early or not, as the goroutines happened to run.
type live struct {
	*tally
	info    Info
	outputs *sumo.Outputs // nil if there are none to deliver
	scratch string
	client  *traci.Client
	fleet   *fleet

	last       sim.Time // the time of the last snapshot wanted
	orders     []order
	pending    func() error // completes the next step once, and gives its outcome; nil if there is none
	shared     bool         // with other clients
	steps      [3]step      // two are the caller's
	stepsBegun int
	err        error // what Next returns from now on
}

type order struct {
	id      string
	command Command
}

// optionValue is the variable of the simulation that gives the option named by the id.
const optionValue traci.Variable = 0x32

// sumoOptions are those of a running SUMO's options that decide how it is followed.
type sumoOptions struct {
	precision, maxTeleports int
	meso, mesoInterpolated  bool
}

// askOptions takes SUMO's default for an option that an old SUMO lacks or cannot tell.
func askOptions(client *traci.Client) (sumoOptions, error) {
	get := func(name string) traci.Command { return traci.Get(traci.Simulation, name, optionValue) }
	r, err := client.Do(get("precision"), get("max-num-teleports"), get("mesosim"), get("meso-interpolate-pos"))
	if err != nil {
		return sumoOptions{}, err
	}
	number := func(r traci.Reply, otherwise int) int {
		if n, err := strconv.Atoi(r.Value.Text()); err == nil {
			return n
		}
		return otherwise
	}
	return sumoOptions{number(r[0], 2), number(r[1], -1), sumo.IsTrue(r[2].Value.Text()), sumo.IsTrue(r[3].Value.Text())}, nil
}

func (o sumoOptions) checkPositions(env Env) error {
	if o.meso && !o.mesoInterpolated {
		return sim.BadInput(`mobility: SUMO's mesoscopic model (mesosim) stacks vehicles at the starts of road segments, which is no use for radio; set mobility.options to [--mesosim, "false"]`)
	}
	if o.meso {
		env.warn("SUMO's mesoscopic model (mesosim) only estimates where vehicles are, so the distances between them are rough")
	}
	return nil
}

// begin learns SUMO's clock, runs the warm-up and sets off the first step.
func (l *live) begin(m sumoModel, env Env) error {
	options, err := askOptions(l.client)
	if err == nil {
		err = options.checkPositions(env)
	}
	if err != nil {
		return err
	}
	replies, err := l.client.Do(ask(traci.Simulation, "", traci.Time, traci.StepLength, traci.End)...)
	if err != nil {
		return err
	}
	now, length, end := replies[0].Value.Duration(), replies[1].Value.Duration(), replies[2].Value.Duration()
	if length <= 0 {
		return fmt.Errorf("SUMO gives its step as %v", length)
	}
	wholeSteps := func(t sim.Time) sim.Time { return (t + length - 1) / length * length }
	warmUp, hasEnd := wholeSteps(m.Session.WarmUp), replies[2].Err == nil && end >= 0
	l.info.Step, l.info.Program, l.last = length, l.client.Version().Software, math.MaxInt64
	if replies[2].Err != nil {
		env.warn(l.info.Program + " is too old to tell its end time; set duration")
	}
	if hasEnd {
		l.last = max(wholeSteps(end-now)-length, 0) - warmUp
		if l.last < 0 {
			return sim.BadInput("mobility.warm_up: SUMO's configuration ends after %v", end-now)
		}
		l.info.Duration = l.last
	}
	if env.Duration > 0 {
		l.last = min(l.last, wholeSteps(env.Duration))
	}
	if l.fleet, err = newFleet(l.client, -warmUp-length, length, m.Persons, options.precision); err != nil {
		return err
	}
	l.fleet.ending = ending{whenEmpty: !hasEnd, maxTeleports: options.maxTeleports, waitUntil: m.waitForInsertions(env, length)}
	l.shared = m.Order > 0
	if env.Passive && !l.shared {
		l.fleet.goOnUntil = l.last
	}
	for s := &l.steps[0]; l.fleet.now < -length; {
		if err := l.fleet.advance(s, nil); err != nil {
			return err
		}
		if s.final {
			return sim.BadInput("mobility.warm_up: SUMO's traffic ends after %v", s.Time+warmUp)
		}
	}
	l.fleet.survey = env.Survey
	l.setOff()
	return nil
}

// waitForInsertions returns the time before which empty roads do not end the traffic.
func (m sumoModel) waitForInsertions(env Env, step sim.Time) sim.Time {
	switch {
	case env.Passive || m.generated:
		return math.MinInt64
	case env.Duration > 0:
		return math.MaxInt64
	}
	return 2 * step // where SUMO stands when the applications start
}

func (l *live) setOff() {
	s, orders := &l.steps[l.stepsBegun%len(l.steps)], l.orders
	step := sync.OnceValue(func() error { return explain(l.fleet.advance(s, orders)) })
	l.orders, l.pending = nil, step
	l.stepsBegun++
	if !l.shared {
		go func() { _ = step() }() // await reports it
	}
}

// await returns the outcome of the pending step. The client is then free.
func (l *live) await() error {
	if l.pending == nil {
		return nil
	}
	return l.pending()
}

func (l *live) Info() Info { return l.info }

func (l *live) Drive(id string, c Command) {
	if l.err == nil {
		l.orders = append(l.orders, order{id, c})
	}
}

// Asker is a Source that takes TraCI commands.
type Asker interface {
	// Ask sends commands to SUMO, which stands at the snapshot that Next will return,
	// or at the last one if there are no more. A refusal is in its reply.
	Ask(commands ...traci.Command) ([]traci.Reply, error)
}

func (l *live) Ask(commands ...traci.Command) ([]traci.Reply, error) {
	if l.err != nil && !errors.Is(l.err, io.EOF) {
		return nil, l.err
	}
	if err := l.await(); err != nil {
		return nil, err
	}
	l.fleet.asked = true
	replies, err := l.client.Do(commands...)
	if err == nil && l.err == nil && l.coming().final {
		err = l.reconsiderEnd()
	}
	return replies, explain(err)
}

// coming returns the step that Next will return.
func (l *live) coming() *step { return &l.steps[(l.stepsBegun-1)%len(l.steps)] }

// reconsiderEnd lets the traffic go on if commands have added to it.
func (l *live) reconsiderEnd() error {
	expected, err := l.client.Get(traci.Simulation, "", traci.Expected)
	if err == nil {
		l.coming().final = l.fleet.ending.after(l.fleet.now, expected.Int(), 0)
	}
	return err
}

func (l *live) Next() (*Snapshot, error) {
	if l.err != nil {
		return nil, l.err
	}
	s := l.coming()
	l.err = l.await()
	if l.err == nil {
		l.err = l.add(s.counts, s.trips)
	}
	switch {
	case l.err != nil:
		return nil, l.err
	case s.Time >= l.last || s.final:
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
	_ = l.await()
	whole := false
	if l.client != nil {
		err = l.client.Close()
		_, state := l.client.Do()
		whole = err == nil && errors.Is(state, os.ErrClosed)
	}
	switch {
	case l.outputs == nil:
	case whole:
		err = l.outputs.Deliver()
	default:
		l.outputs.Abandon()
	}
	l.err = os.ErrClosed
	return errors.Join(err, l.file.Close(), os.RemoveAll(l.scratch))
}
