package sumoview

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/sim"
	"github.com/v2xbridge/v2xbridge/traci"
)

// Variables of traffic lights that package traci has no name for.
const (
	setProgram       traci.Variable = 0x23
	setPhaseDuration traci.Variable = 0x24
	controlledLinks  traci.Variable = 0x27
	currentProgram   traci.Variable = 0x29
	programs         traci.Variable = 0x2b
)

// signalLetters are the states that a signal of SUMO can show.
const signalLetters = "GgyYrsuoO"

// light is what seldom or never changes about a traffic light.
type light struct {
	id        string
	index     int
	pos       sim.Point
	links     []app.Link
	programs  map[string]*program
	stale     bool       // programs must be read again
	commanded bool       // it may have been, since the last survey
	last      lightState // of the last survey
}

type lightState struct {
	state, program    string
	phase             int
	begun, nextSwitch sim.Time // on SUMO's clock; the phase began no later than begun
	logic             *program
}

func (v *View) findLights() error {
	replies, err := v.sumo.Ask(traci.Get(traci.TrafficLight, "", traci.IDs))
	if err != nil {
		return err
	}
	for i, id := range slices.Sorted(slices.Values(replies[0].Value.Strings())) {
		l := &light{id: id, index: i, stale: true}
		if err := v.readLinks(l); err != nil {
			return err
		}
		v.lights, v.byID[id] = append(v.lights, l), l
	}
	return nil
}

func (v *View) readLinks(l *light) error {
	replies, err := v.sumo.Ask(traci.Get(traci.TrafficLight, l.id, controlledLinks))
	if err != nil {
		return err
	}
	// The reply is the number of signals, and for each a count and then so many lists of lanes.
	var shapes []traci.Command
	index := -2
	for _, item := range replies[0].Value.Items() {
		lanes := item.Strings()
		if len(lanes) < 2 {
			index++
			continue
		}
		l.links = append(l.links, app.Link{Index: index, From: lanes[0], To: lanes[1]})
		shapes = append(shapes, traci.Get(traci.Lane, lanes[0], traci.Shape), traci.Get(traci.Lane, lanes[1], traci.Shape))
	}
	if replies, err = v.sumo.Ask(shapes...); err != nil {
		return err
	}
	for i := range l.links {
		link := &l.links[i]
		link.FromShape, link.ToShape = points(replies[2*i].Value), points(replies[2*i+1].Value)
		if n := len(link.FromShape); n > 0 {
			l.pos = l.pos.Add(link.FromShape[n-1].Scale(1 / float64(len(l.links))))
		}
	}
	return nil
}

func points(shape traci.Value) (all []sim.Point) {
	for _, p := range shape.Points() {
		all = append(all, sim.Point(p))
	}
	return all
}

func (v *View) surveyLights(label sim.Time) ([]lightState, error) {
	variables := []traci.Variable{traci.LightState, currentProgram, traci.Phase, traci.NextSwitch}
	var questions []traci.Command
	for _, l := range v.lights {
		for _, variable := range variables {
			questions = append(questions, traci.Get(traci.TrafficLight, l.id, variable))
		}
	}
	replies, err := v.sumo.Ask(questions...)
	if err != nil {
		return nil, err
	}
	states := make([]lightState, len(v.lights))
	for i, l := range v.lights {
		r := replies[i*len(variables):]
		s := lightState{state: r[0].Value.Text(), program: r[1].Value.Text(), phase: r[2].Value.Int(), nextSwitch: r[3].Value.Duration()}
		if p := l.programs[s.program]; l.stale || p == nil || p.predictable() && !p.shows(s) { // another client may have changed it
			if err := v.readPrograms(l); err != nil {
				return nil, err
			}
		}
		s.logic, s.begun = cmp.Or(l.programs[s.program], new(program)), l.last.begun
		if l.last.logic == nil || s.program != l.last.program || s.phase != l.last.phase || s.state != l.last.state {
			s.begun = label
			if l.commanded { // a command shows here a step before it takes effect
				s.begun += v.step
			}
		}
		states[i], l.last, l.commanded = s, s, false
	}
	return states, nil
}

func (v *View) readPrograms(l *light) error {
	replies, err := v.sumo.Ask(traci.Get(traci.TrafficLight, l.id, programs))
	if err != nil {
		return err
	}
	l.programs, l.stale = map[string]*program{}, false
	for _, item := range replies[0].Value.Items() {
		if fields := item.Items(); len(fields) >= 5 {
			l.programs[fields[0].Text()] = programOf(fields)
		}
	}
	return nil
}

// NearestLight returns the id of the light that is nearest to a place, or "".
func (v *View) NearestLight(to sim.Point) (id string) {
	least := math.Inf(1)
	for light, pos := range v.Places() {
		if d := pos.Distance(to); d < least {
			id, least = light, d
		}
	}
	return id
}

// Signals implements app.Traffic.
func (v *View) Signals(id string) (app.Signals, bool) {
	l := v.byID[id]
	if l == nil || v.now.lights == nil {
		return app.Signals{}, false
	}
	s := v.now.lights[l.index]
	return app.Signals{
		ID: id, Pos: l.pos, Links: l.links, State: s.state, Program: s.program, Phase: s.phase, Phases: s.logic.phases,
		NextSwitch: v.started + min(s.nextSwitch-v.now.label, app.Never),
	}, true
}

// SetSignals commands a light, or says why it cannot.
func (v *View) SetSignals(id string, command app.SignalCommand) error {
	now, ok := v.Signals(id)
	if !ok {
		return sim.BadInput("there is no traffic light %q", id)
	}
	var variable traci.Variable
	var value any
	switch c := command.(type) {
	case app.SetState:
		// SUMO would exit on either fault.
		if len(c.State) != len(now.State) || strings.Trim(c.State, signalLetters) != "" {
			return sim.BadInput("traffic light %q needs %d of the letters %s, not %q", id, len(now.State), signalLetters, c.State)
		}
		variable, value, v.byID[id].stale = traci.LightState, c.State, true
	case app.SetPhase:
		variable, value = traci.SetPhase, c.Phase
	case app.ExtendPhase:
		variable, value = setPhaseDuration, max(c.For, 0)
	case app.SetProgram:
		variable, value = setProgram, c.ID
	default:
		return sim.BadInput("traffic light %q: %T is not a command", id, command)
	}
	v.byID[id].commanded = true
	replies, err := v.sumo.Ask(traci.Set(traci.TrafficLight, id, variable, value))
	if err == nil && replies[0].Err != nil {
		return sim.BadInput("traffic light %q: %w", id, replies[0].Err)
	}
	return err
}

// Places yields each traffic light that controls a lane, in the order of ids, and where it is.
func (v *View) Places() iter.Seq2[string, sim.Point] {
	return func(yield func(string, sim.Point) bool) {
		for _, l := range v.lights {
			if len(l.links) > 0 && !yield(l.id, l.pos) {
				return
			}
		}
	}
}
