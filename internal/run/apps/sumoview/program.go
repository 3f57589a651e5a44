package sumoview

import (
	"slices"
	"strings"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/sim"
	"github.com/v2xbridge/v2xbridge/traci"
)

// The kinds of program whose phases say what the light will do, as TraCI numbers them.
// NEMA controllers, rail signals and self-organising lights decide by state that SUMO does not give.
const (
	static     = 0
	actuated   = 3
	delayBased = 5
)

// program is the phases of a light, and the rules by which SUMO goes through them.
type program struct {
	kind    int
	phases  []app.Phase
	next    [][]int // the phases that can follow each
	holding bool    // it holds a phase until each link has had its least green
}

// programOf takes a program's id, kind, present phase, phases and parameters.
func programOf(fields []traci.Value) *program {
	p, phases := &program{kind: fields[1].Int()}, fields[3].Items()
	for i, phase := range phases {
		f := phase.Items()
		if len(f) < 5 {
			return new(program)
		}
		var listed []int
		for _, item := range f[4].Items() {
			if n := item.Int(); n >= 0 && n < len(phases) {
				listed = append(listed, n)
			}
		}
		p.phases = append(p.phases, app.Phase{Duration: f[0].Duration(), State: f[1].Text(), Min: f[2].Duration(), Max: f[3].Duration()})
		p.next = append(p.next, p.successors(listed, (i+1)%len(phases)))
	}
	for _, parameter := range fields[4].Items() {
		if pair := parameter.Strings(); len(pair) > 0 && strings.HasPrefix(pair[0], "linkMinDur:") {
			p.holding = true
		}
	}
	return p
}

// successors returns the phases that can follow one, given those that it lists as next.
func (p *program) successors(listed []int, inOrder int) []int {
	switch {
	case len(listed) == 0:
		return []int{inOrder}
	case p.kind == static:
		return listed[:1]
	case p.kind == delayBased && !slices.Contains(listed, inOrder): // SUMO accepts the list here, and may ignore it
		return append(listed, inOrder)
	}
	return listed
}

func (p *program) predictable() bool {
	return p.kind == static || p.kind == actuated || p.kind == delayBased
}

// shows reports whether a light's state is that of its phase.
func (p *program) shows(s lightState) bool {
	return s.phase >= 0 && s.phase < len(p.phases) && p.phases[s.phase].State == s.state
}

// length returns how long a phase can last, when SUMO's steps have some length.
func (p *program) length(phase int, step sim.Time) window {
	f := p.phases[phase]
	if p.kind == static { // which ignores Min and Max
		return window{f.Duration, f.Duration, f.Duration}
	}
	w := window{earliest: max(f.Min, 0), latest: max(f.Min, f.Max)}
	if p.kind == actuated { // which decides at most once a second
		w.latest = max(w.latest, time.Second)
		if len(p.next[phase]) > 1 {
			w.latest = w.earliest + roundUp(w.latest-w.earliest, time.Second)
		}
	}
	green := strings.ContainsAny(f.State, "Gg") && !strings.ContainsAny(f.State, "Yy")
	switch {
	case f.Min < 0 || f.Max < 0: // a formula gives the bound
		w.latest = app.Never
	case p.holding, p.kind == delayBased && green: // the second stays green beyond Max while nobody else waits
		w.latest = app.Never
	case w.latest > w.earliest && !p.keepsToSteps(step):
		w.latest = roundUp(w.latest, step) + step
	}
	w.likely = max(w.earliest, min(f.Duration, w.latest))
	return w
}

// keepsToSteps reports whether every decision of an adaptive program falls on a step.
func (p *program) keepsToSteps(step sim.Time) bool {
	return time.Second%step == 0 && !slices.ContainsFunc(p.phases, func(f app.Phase) bool { return f.Min%step != 0 || f.Max%step != 0 })
}

func roundUp(t, unit sim.Time) sim.Time { return (t + unit - 1) / unit * unit }
