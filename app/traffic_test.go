package app_test

import (
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/sim"
	"github.com/v2xbridge/v2xbridge/traci"
)

const (
	sumoStep = 500 * time.Millisecond
	minGap   = 1.5 // of the grid's cars
)

func inTown(options ...string) []string {
	return []string{
		"apps.0.road=true", "beacon.enabled=false", "duration=60s",
		fmt.Sprintf("mobility={model: sumo-grid, size_m: 200, vehicles: 30, step: 500ms, options: [%s]}", strings.Join(options, ",")),
		"groups=[{name: unit, role: roadside, at: [{id: unit, x_m: 100, y_m: 100}]}]",
	}
}

func TestRoadIsThatOfSUMOsOwnOutputAtTheLastStep(t *testing.T) {
	testenv.Program(t, "sumo")
	file := filepath.Join(t.TempDir(), "fcd.xml")
	roads := map[string]app.Road{}
	runScript(t, func(n app.Node) {
		n.Every(sumoStep, func() {
			if road, ok := n.Road(); ok {
				roads[fmt.Sprint(n.ID(), " ", n.Now().Truncate(sumoStep))] = road
				if road.Edge[0] != ':' && !slices.Contains(n.Edges(), road.Edge) {
					t.Errorf("%s is on %s, off its route", n.ID(), road.Edge)
				}
				if l := road.Light; l != nil {
					if s, _ := n.Signals(l.ID); s.State[l.Link] != l.State {
						t.Errorf("%s sees %c at link %d of %s", n.ID(), l.State, l.Link, s.State)
					}
					n.Count("lights", 1)
				}
			}
		})
	}, inTown("--fcd-output", file, "--fcd-output.max-leader-distance", `"100"`)...)

	var fcd struct {
		Steps []struct {
			Time     float64 `xml:"time,attr"`
			Vehicles []struct {
				ID     string  `xml:"id,attr"`
				Lane   string  `xml:"lane,attr"`
				Pos    float64 `xml:"pos,attr"`
				Angle  float64 `xml:"angle,attr"`
				Leader string  `xml:"leaderID,attr"`
				Gap    float64 `xml:"leaderGap,attr"`
			} `xml:"vehicle"`
		} `xml:"timestep"`
	}
	text, err := os.ReadFile(file)
	if err == nil {
		err = xml.Unmarshal(text, &fcd)
	}
	if err != nil {
		t.Fatal(err)
	}
	leaders := 0
	for _, step := range fcd.Steps[:120] {
		angles := map[string]float64{}
		for _, v := range step.Vehicles {
			angles[v.ID] = v.Angle
		}
		for _, v := range step.Vehicles {
			road := roads[fmt.Sprint(v.ID, " ", sim.Seconds(step.Time))]
			if road.Lane != v.Lane || math.Abs(road.Position-v.Pos) > 0.01 {
				t.Fatalf("at %v s: %+v, and SUMO wrote %+v", step.Time, road, v)
			}
			// FCD counts a vehicle that crosses the way in a junction as a leader. Newer SUMOs' TraCI does not.
			if v.Leader != "" && angles[v.Leader] == v.Angle && v.Gap > minGap { // in a junction, TraCI reports no less
				leaders++
				if road.Leader == nil || road.Leader.ID != v.Leader || math.Abs(road.Leader.Gap-v.Gap) > 0.01 {
					t.Fatalf("at %v s: leader %+v, and SUMO wrote %+v", step.Time, road.Leader, v)
				}
			}
		}
	}
	if leaders == 0 {
		t.Error("nobody had a leader")
	}
}

func TestSignalsTurnGreenWhenTheySay(t *testing.T) {
	testenv.Program(t, "sumo")
	var history []app.Signals
	runScript(t, func(n app.Node) {
		if n.ID() == "unit" {
			n.Every(sumoStep, func() {
				s, _ := n.Signals(n.NearestLight())
				history = append(history, s)
			})
		}
	}, append(inTown(), "duration=150s", "equipped=0", "mobility.warm_up=7s")...)
	first, changes := history[0], 0
	if first.Pos.Distance(sim.Point{X: 100, Y: 100}) > 10 || len(first.Links) != len(first.State) {
		t.Fatalf("the unit's light is %+v", first)
	}
	for i, s := range history {
		now := sim.Time(i) * sumoStep
		for _, link := range first.Links {
			from, _, ok := first.Green(link.Index, now)
			if green := strings.ContainsRune("Gg", rune(s.State[link.Index])); green != (ok && from <= now) {
				t.Fatalf("at %v the state is %s, and link %d was to be green from %v", now, s.State, link.Index, from)
			}
		}
		if s.State != first.State {
			changes++
		}
	}
	if changes == 0 {
		t.Error("the light never changed")
	}
}

func TestCommandsTakeEffectTwoStepsAfterTheLast(t *testing.T) {
	testenv.Program(t, "sumo")
	var red []sim.Time
	runScript(t, func(n app.Node) {
		if n.ID() != "unit" {
			return
		}
		light := n.NearestLight()
		first, _ := n.Signals(light)
		allRed := strings.Repeat("r", len(first.State))
		n.After(1200*time.Millisecond, func() {
			n.SetSignals(light, app.SetState{State: allRed})
			if r, err := n.TraCI(traci.Get(traci.TrafficLight, light, traci.LightState)); err != nil || r[0].Value.Text() != allRed {
				t.Errorf("TraCI gives %v, %v", r, err)
			}
		})
		n.After(2*time.Second, func() { n.SetSignals(light, app.SetProgram{ID: first.Program}) })
		n.Every(sumoStep, func() {
			if s, _ := n.Signals(light); s.State == allRed && s.Phases[s.Phase].State == allRed {
				red = append(red, n.Now().Truncate(sumoStep))
			}
		})
	}, append(inTown(), "duration=5s", "equipped=0")...)
	if want := []sim.Time{2 * time.Second, 2500 * time.Millisecond}; !slices.Equal(red, want) {
		t.Errorf("all red at %v, want %v", red, want)
	}

	_, err := tryScript(t, func(n app.Node) { n.SetSignals(n.NearestLight(), app.SetState{State: "G"}) }, inTown()...)
	if err == nil || !strings.Contains(err.Error(), "of the letters") {
		t.Errorf("too few signals: %v", err)
	}
}
