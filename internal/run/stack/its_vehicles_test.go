package stack_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/results"
)

func noted(run *results.Run, text string) bool {
	return slices.ContainsFunc(run.Summary.Notes, func(note string) bool { return strings.Contains(note, text) })
}

// driven returns an FCD file of 20 s, in steps of 0.1 s, in which a car has some speed and rate of turn at each time.
func driven(t *testing.T, at func(seconds float64) (speed, radiansPerSecond float64)) string {
	var text strings.Builder
	var x, y, heading float64
	for step := range 201 {
		speed, _ := at(float64(step) / 10)
		fmt.Fprintf(&text, `<timestep time="%.1f"><vehicle id="car" x="%v" y="%v" speed="%v" angle="%v"/></timestep>`+"\n",
			float64(step)/10, x, y, speed, math.Mod(heading*180/math.Pi+3600, 360))
		speed, turn := at((float64(step) + 0.5) / 10)
		x, y, heading = x+speed/10*math.Sin(heading+turn/20), y+speed/10*math.Cos(heading+turn/20), heading+turn/10
	}
	return writeFile(t, "<fcd-export>\n"+text.String()+"</fcd-export>")
}

// braking returns a trace of a car that brakes after 5 s.
func braking(t *testing.T, speed, deceleration, seconds float64) string {
	return driven(t, func(now float64) (float64, float64) { return speed - deceleration*max(0, min(now-5, seconds)), 0 })
}

func TestOnlyLongHardBrakingAtSpeedIsAnEmergency(t *testing.T) {
	for _, c := range []struct {
		speed, deceleration, seconds float64
		events                       float64
	}{{30, 8, 3, 1}, {30, 8, 0.7, 1}, {30, 8, 0.4, 0}, {30, 6.5, 4, 0}, {8, 8, 1, 0}} {
		run, frames := listenTo(t, braking(t, c.speed, c.deceleration, c.seconds), "duration=12s", "apps=[{model: denm, random_every: 0s}]")
		if got := run.Summary.Metrics["denm_events"]; got != c.events {
			t.Fatalf("%+v: %v events", c, got)
		}
		if c.events == 0 {
			continue
		}
		first := carrying[*its.DENM](frames)[0]
		if m := first.value.(*its.DENM); m.Cause != 99 || m.SubCause != 1 || first.start < 5400*time.Millisecond || first.start > 5700*time.Millisecond {
			t.Errorf("%+v: at %v, %+v", c, first.start, m)
		}
	}
}

func TestStoppingAtARedLightIsNoEmergency(t *testing.T) {
	set := sumoRun(t, crossing(t), `<flow id="f" from="wc" to="ce" end="20" number="5" departSpeed="max"/>`, logic("x", "static", "", cycle(60, "")), "", "duration=50s")
	for settings, low := range map[string]bool{"": false, ", braking_mps2: 4": true} {
		run, _ := listenTo(t, "highway", append(set, "apps=[{model: denm, random_every: 0s"+settings+"}]")...)
		if events := run.Summary.Metrics["denm_events"]; (events > 0) != low || noted(run, "ordinary braking") != low {
			t.Errorf("with %q, %v events and the notes %q", settings, events, run.Summary.Notes)
		}
	}
}

func TestTheStationTypeFollowsSUMOsVehicleClass(t *testing.T) {
	want, routes := map[string]its.StationType{"passenger": its.Car, "bicycle": its.Cyclist, "truck": its.HeavyTruck, "delivery": its.LightTruck, "coach": its.Bus}, ""
	for class := range want { // each type has a name that misleads
		routes += fmt.Sprintf(`<vType id="tram_%s" vClass=%[1]q/><trip id=%[1]q type="tram_%[1]s" from="wc" to="ce" depart="0" departPos="%d"/>`, class, len(routes)/3+20)
	}
	_, frames := listenTo(t, "highway", sumoRun(t, crossing(t), routes, "", "", "duration=3s", "beacon.message=cam")...)
	for class, kind := range want {
		sent := from(class, frames)
		if len(sent) == 0 {
			t.Fatalf("the %s sends nothing", class)
		}
		var got its.StationType
		switch m := sent[0].value.(type) {
		case *its.CAM:
			got = m.Type
		case *its.VAM:
			got = m.Type
		}
		if got != kind || (sent[0].Port == its.PortVAM) != (kind == its.Cyclist) {
			t.Errorf("the %s sends %+v", class, sent[0].value)
		}
	}
}

func TestABSMGivesThePathBehindAndAhead(t *testing.T) {
	const speed = 20
	for _, radius := range []float64{150, -400} { // to the right, and to the left
		trace := driven(t, func(float64) (float64, float64) { return speed, speed / radius })
		_, frames := listenTo(t, trace, "duration=19s", "beacon.message=bsm", "origin={lat: 41, lon: -105}")
		m := frames[len(frames)-1].value.(*its.BSM)
		path, centre := m.Safety.Path, its.Position{Lat: 41, Lon: -105}.Add(its.Offset{East: radius})
		if math.Abs(m.Safety.Curvature*radius-1) > 0.02 || m.Safety.Events != 0 || len(path) > 15 || path[len(path)-1].Age*speed < 200 {
			t.Errorf("in a bend of %v m: %+v", radius, m.Safety)
		}
		for _, p := range path {
			out, back := centre.To(p.Position), m.To(p.Position)
			chord := 2 * radius * math.Sin(speed*p.Age/radius/2)
			if math.Abs(math.Hypot(out.East, out.North)-math.Abs(radius)) > 0.2 || math.Abs(math.Hypot(back.East, back.North)-chord) > 0.3 {
				t.Errorf("in a bend of %v m, the point of %v s ago is %v away", radius, p.Age, back)
			}
		}
	}
}

func TestABSMFlagsBrakingOverFourTenthsOfG(t *testing.T) {
	for deceleration, want := range map[float64]int{3.8: 0, 4.1: 20} {
		_, frames := listenTo(t, braking(t, 30, deceleration, 2), "duration=9s", "beacon.message=bsm")
		flagged := slices.DeleteFunc(frames, func(f sent) bool { return f.value.(*its.BSM).Safety.Events != its.HardBraking })
		if len(flagged) != want {
			t.Errorf("at %v m/s², %d BSMs have the event", deceleration, len(flagged))
		}
	}
}

func TestTheSummarySaysWhenForwardingIsNotTheStandards(t *testing.T) {
	for set, want := range map[string]bool{"seed=1": false, "its.forwarding=robust": true, "its={forwarding: robust, hops: 1}": false} {
		run, _ := listenTo(t, "warning", "duration=3s", "mobility={length_m: 1000, vehicles: 20}", "apps.0.random_every=5s", set)
		if noted(run, "not the standard's") != want || run.Summary.Metrics["denm_events"] == 0 {
			t.Errorf("with %s, %v events and the notes %q", set, run.Summary.Metrics["denm_events"], run.Summary.Notes)
		}
	}
}

// A scenario.yaml of release 0.2.0 has a slot of 304 µs, and the 47 bytes of the core.
func TestBSMsAreCutToAGivenSlot(t *testing.T) {
	trace := braking(t, 30, 5, 2)
	for slot, want := range map[string]struct {
		warning string
		points  int
	}{"288us": {"lack part II", -1}, "304us": {"length 1 ", 1}, "352us": {"length 7 ", 7}, "600us": {"", 11}} {
		set := []string{"duration=9s", "beacon={message: bsm, bytes: 47}", "mac={model: dtdma, slot: " + slot + "}"}
		s := load(t, trace, set...)
		warnings := strings.Join(append(s.Warnings, s.IdleWarnings()...), "")
		_, frames := listenTo(t, trace, set...)
		points := -1
		for _, f := range carrying[*its.BSM](frames) {
			if safety := f.value.(*its.BSM).Safety; safety != nil {
				points = max(points, len(safety.Path))
			}
		}
		if len(frames) < 50 || points != want.points || !strings.Contains(warnings, want.warning) || (warnings == "") != (want.warning == "") {
			t.Errorf("with a slot of %s, %d frames have up to %d points, and the warning is %q", slot, len(frames), points, warnings)
		}
	}
}
