package sumoview

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/sim"
)

// window bounds a time or a length. What is not known is app.Never.
type window struct{ earliest, likely, latest sim.Time }

func (w window) plus(length window) window {
	add := func(a, b sim.Time) sim.Time { return min(a, app.Never-b) + b }
	return window{add(w.earliest, length.earliest), add(w.likely, length.likely), add(w.latest, length.latest)}
}

// or returns the window of something that can happen in either of two ways.
func (w window) or(other window) window {
	if w.likely != other.likely {
		w.likely = app.Never
	}
	return window{min(w.earliest, other.earliest), w.likely, max(w.latest, other.latest)}
}

// visit is a phase, and when it ends or begins.
type visit struct {
	phase int
	window
}

// include adds a visit to a list that has each phase once.
func include(visits []visit, v visit) []visit {
	i := slices.IndexFunc(visits, func(other visit) bool { return other.phase == v.phase })
	if i < 0 {
		return append(visits, v)
	}
	visits[i].window = visits[i].or(v.window)
	return visits
}

// forecaster follows one signal along every way through a program. Its times are on SUMO's clock.
type forecaster struct {
	*program
	signal int
	step   sim.Time
	held   bool // the program may hold a phase until some point of its cycle
}

func (f forecaster) letter(phase int) byte {
	if state := f.phases[phase].State; f.signal < len(state) {
		return state[f.signal]
	}
	return 0
}

// end returns the end of a phase, given its beginning.
func (f forecaster) end(begin visit) visit {
	length := f.length(begin.phase, f.step)
	if f.held {
		length.likely, length.latest = app.Never, app.Never
	}
	return visit{begin.phase, begin.plus(length)}
}

// changes takes the ends of phases that show one letter, and returns the beginnings of the first phases that show another.
func (f forecaster) changes(ends []visit, letter byte) (changes []visit) {
	for range f.phases {
		var onward []visit
		for _, end := range ends {
			for _, next := range f.next[end.phase] {
				begin := visit{next, end.window}
				if f.letter(next) == letter {
					onward = include(onward, f.end(begin))
				} else {
					changes = include(changes, begin)
				}
			}
		}
		ends = onward
	}
	if len(ends) > 0 { // a way that is longer than the program goes in a circle, and may do so for ever
		for i := range changes {
			changes[i].likely, changes[i].latest = app.Never, app.Never
		}
	}
	return changes
}

// spells returns up to most spells, from the present one. It stops where the letter that follows is in doubt.
func (f forecaster) spells(s lightState, most int) (spells []app.Spell) {
	latest := max(s.nextSwitch, f.end(visit{s.phase, window{latest: s.begun}}).latest)
	if f.kind == static {
		latest = s.nextSwitch
	}
	ends, letter := []visit{{s.phase, window{s.nextSwitch, s.nextSwitch, latest}}}, f.letter(s.phase)
	for len(spells) < most {
		changes := f.changes(ends, letter)
		if len(changes) == 0 {
			return append(spells, openSpell(letter))
		}
		end := changes[0].window
		for _, c := range changes {
			end = end.or(c.window)
		}
		if slices.ContainsFunc(changes, f.mayGoUnseen) { // and then the letter may even stay
			return append(spells, app.Spell{State: letter, Earliest: end.earliest, Likely: end.likely, Latest: app.Never})
		}
		spells = append(spells, app.Spell{State: letter, Earliest: end.earliest, Likely: end.likely, Latest: end.latest})
		ends, letter = nil, f.letter(changes[0].phase)
		for _, c := range changes {
			if f.letter(c.phase) != letter {
				return spells
			}
			ends = append(ends, f.end(c))
		}
	}
	return spells
}

// mayGoUnseen reports whether the traffic decides if a phase begins and ends in one step. An actuated phase never does.
func (f forecaster) mayGoUnseen(v visit) bool {
	return f.kind == delayBased && f.length(v.phase, f.step).earliest < f.step
}

func openSpell(letter byte) app.Spell {
	return app.Spell{State: letter, Earliest: app.Never, Likely: app.Never, Latest: app.Never}
}

// Forecast implements app.Intersections.
func (v *View) Forecast(id string, signal, most int) []app.Spell {
	l := v.byID[id]
	if l == nil || v.now.lights == nil || most < 1 {
		return nil
	}
	s, plan := v.now.lights[l.index], v.plans()[id]
	if signal < 0 || signal >= len(s.state) {
		return nil
	}
	if !s.logic.predictable() || !s.logic.shows(s) {
		return []app.Spell{openSpell(s.state[signal])}
	}
	f := forecaster{s.logic, signal, v.step, plan.Held[s.program] && s.logic.kind != static}
	wanted := most
	if slices.ContainsFunc(f.phases, func(p app.Phase) bool { return p.Duration < v.step }) {
		wanted = (most + 1) * len(f.phases) // of which some will not be seen
	}
	spells := f.spells(s, wanted)
	if horizon, ok := plan.Horizon(v.now.label, s.program, s.nextSwitch); ok {
		spells = cutAt(spells, horizon)
	}
	for i := range spells {
		p := &spells[i]
		p.Earliest, p.Likely, p.Latest = v.stepOf(p.Earliest), v.stepOf(p.Likely), v.stepOf(p.Latest)
	}
	spells = visible(spells)
	return spells[:min(most, len(spells))]
}

// visible leaves out the spells that begin and end in one step, and joins those that then show the same.
func visible(spells []app.Spell) (seen []app.Spell) {
	for _, s := range spells {
		switch last := len(seen) - 1; {
		case last >= 0 && seen[last].State == s.State:
			seen[last] = s
		case last < 0 || s.Latest > seen[last].Earliest || s.Latest == app.Never:
			seen = append(seen, s)
		}
	}
	return seen
}

// cutAt keeps what holds if another program may take over from some time on.
func cutAt(spells []app.Spell, horizon sim.Time) []app.Spell {
	for i, s := range spells {
		if s.Latest >= horizon {
			s.Earliest, s.Latest = min(s.Earliest, horizon), app.Never
			if s.Likely >= horizon {
				s.Likely = app.Never
			}
			return append(spells[:i], s)
		}
	}
	return spells
}

// stepOf returns, on the run's clock, the coming step in which SUMO does what is due at a time on its own.
func (v *View) stepOf(due sim.Time) sim.Time {
	if due >= app.Never/2 {
		return app.Never
	}
	return v.started + max(v.step, (due-v.now.label)/v.step*v.step)
}
