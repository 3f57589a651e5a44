package stack_test

import (
	"math"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/sim"
)

// SUMO's lights are watched as the run goes, and then each SPATEM's forecasts are held against them.
func TestSPATEMsForetellWhatSUMOsLightsDo(t *testing.T) {
	testenv.Program(t, "sumo")
	const step, light = 500 * time.Millisecond, "signals."
	var states []string
	var layout app.Signals
	var locate func(sim.Point) its.Position
	startProbe = func(n app.Node) {
		n.After(step/2, func() {
			var look func()
			look = func() {
				layout, _ = n.Signals(n.NearestLight())
				states, locate = append(states, layout.State), n.Locate
				n.After(step, look)
			}
			look()
		})
	}
	_, frames := listenTo(t, "glosa", "duration=100s", "mobility.size_m=800", "mobility.vehicles=1", "apps=[{model: signals}]",
		"groups=[{at: [{x_m: 400, y_m: 400}], apps: [{model: probe, road: true}]}]")
	frames = from(light+layout.ID, frames)

	x, signalOf := carrying[*its.MAPEM](frames)[0].value.(*its.MAPEM).Intersections[0], map[uint8][]int{}
	at := func(l its.Lane, p sim.Point) bool {
		o := x.Add(l.Nodes[0]).To(locate(p))
		return math.Hypot(o.East, o.North) < 0.05
	}
	for _, link := range layout.Links {
		found := 0
		for _, l := range x.Lanes {
			for _, c := range l.Connections {
				if at(l, link.FromShape[len(link.FromShape)-1]) && at(x.Lanes[c.Lane-1], link.ToShape[0]) {
					signalOf[c.Group] = append(signalOf[c.Group], link.Index)
					found++
				}
			}
		}
		if found != 1 {
			t.Errorf("the MAPEM has the way from %s to %s %d times", link.From, link.To, found)
		}
	}

	letters, checked := map[its.Light]byte{its.Red: 'r', its.ProtectedGreen: 'G', its.PermissiveGreen: 'g', its.PermissiveAmber: 'y'}, 0
	for _, f := range carrying[*its.SPATEM](frames) {
		for _, g := range f.value.(*its.SPATEM).Intersections[0].Groups {
			i := int(f.mac.Created / step)
			for _, p := range g.Phases {
				for ; i < len(states) && float64(i)*step.Seconds() < p.MinEnd; i++ { // the run starts on the hour
					for _, signal := range signalOf[g.ID] {
						checked++
						if states[i][signal] != letters[p.Light] {
							t.Fatalf("at %v, group %d was to show %d at step %d, and SUMO shows %c", f.start, g.ID, p.Light, i, states[i][signal])
						}
					}
				}
			}
		}
	}
	if checked < 100000 {
		t.Errorf("only %d forecasts were checked", checked)
	}
}

func TestGLOSACutsStopsOnlyByWhatItHears(t *testing.T) {
	testenv.Program(t, "sumo")
	stops := func(set string) float64 {
		run, _ := listenTo(t, "glosa", "duration=150s", "mobility.vehicles=20", "beacon.enabled=false", set)
		return run.Summary.Metrics["glosa_stops"]
	}
	without, with, deaf := stops("apps.1.advise=false"), stops("seed=1"), stops("beacon.power={model: fixed, dbm: -30}")
	if without < 15 || with > without/3 || deaf < 0.9*without {
		t.Errorf("%v stops without advice, %v with it, and %v where the lights cannot be heard", without, with, deaf)
	}
}
