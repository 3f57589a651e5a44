package sumo

import (
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/sim"
)

// LightPlan is what SUMO's files say of a traffic light's future, and TraCI does not. Times are on SUMO's clock.
type LightPlan struct {
	Held       map[string]bool // the programs in which a phase waits for a point of the cycle, its earliestEnd
	timetables []timetable
}

// timetable is a WAUT, which switches lights between programs.
type timetable struct {
	reference, period sim.Time // the period is 0 unless it repeats
	switches          []programSwitch
	procedure         string
}

type programSwitch struct {
	at sim.Time
	to string
}

// LightPlans reads the plans in some files, by the id of the light.
func LightPlans(files []string) map[string]LightPlan {
	r := planReader{plans: map[string]LightPlan{}, timetables: map[string]timetable{}}
	for _, path := range files {
		if mentions(path, "<WAUT", "<wautJunction", "earliestEnd") {
			_ = scan(path, r.read) // SUMO has accepted it
		}
	}
	for _, j := range r.junctions {
		t, plan := r.timetables[j.attr("wautID")], r.plans[j.attr("junctionID")]
		t.procedure = j.attr("procedure")
		plan.timetables = append(plan.timetables, t)
		r.plans[j.attr("junctionID")] = plan
	}
	return r.plans
}

type planReader struct {
	plans                     map[string]LightPlan
	timetables                map[string]timetable
	junctions                 []element
	timetable, light, program string // that the next elements belong to
}

func (r *planReader) read(e element) error {
	switch e.Name.Local {
	case "WAUT":
		r.timetable = e.attr("id")
		r.timetables[r.timetable] = timetable{reference: timeOf(e.attr("refTime")), period: timeOf(e.attr("period"))}
	case "wautSwitch":
		t := r.timetables[r.timetable]
		t.switches = append(t.switches, programSwitch{t.reference + timeOf(e.attr("time")), e.attr("to")})
		r.timetables[r.timetable] = t
	case "wautJunction":
		r.junctions = append(r.junctions, e)
	case "tlLogic":
		r.light, r.program = e.attr("id"), e.attr("programID")
	case "phase":
		if e.attr("earliestEnd") == "" {
			break
		}
		if r.plans[r.light].Held == nil {
			r.plans[r.light] = LightPlan{Held: map[string]bool{}}
		}
		r.plans[r.light].Held[r.program] = true
	}
	return nil
}

// timeOf reads seconds, hours:minutes:seconds, or those after days.
func timeOf(text string) sim.Time {
	parts, seconds := strings.Split(text, ":"), 0.0
	for i, unit := range []float64{1, 60, 3600, 86400}[:min(len(parts), 4)] {
		n, _ := strconv.ParseFloat(strings.TrimSpace(parts[len(parts)-1-i]), 64)
		seconds += n * unit
	}
	return sim.Seconds(seconds)
}

// Horizon returns the time up to which a light is sure to follow its present program, whose phase is to end at
// nextSwitch. ok is false if no timetable will interfere.
func (p LightPlan) Horizon(now sim.Time, program string, nextSwitch sim.Time) (horizon sim.Time, ok bool) {
	limit := func(t sim.Time) {
		if !ok || t < horizon {
			horizon, ok = t, true
		}
	}
	for _, t := range p.timetables {
		var last *programSwitch
		for _, s := range t.switches {
			if t.period > 0 { // take its latest turn, which may lie before the start
				s.at = now - ((now-s.at)%t.period+t.period)%t.period
				limit(s.at + t.period)
			}
			if s.at > now {
				limit(s.at)
			} else if s.at >= 0 && (last == nil || s.at >= last.at) {
				last = &s
			}
		}
		switch {
		case last == nil || t.procedure != "GSP" && t.procedure != "Stretch":
		case last.to != program: // these two wait for a good point to switch at
			limit(now)
		case t.procedure == "Stretch": // and this one then changes the lengths of the phases to come
			limit(nextSwitch + 1)
		}
	}
	return horizon, ok
}
