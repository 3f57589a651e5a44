package app_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/results"
)

func run(t testing.TB, name string, set ...string) *results.Run {
	t.Helper()
	s, err := bridge.Load(name, set...)
	if err != nil {
		t.Fatal(err)
	}
	r, err := s.Run(t.Context(), bridge.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func metrics(t testing.TB, name string, set ...string) map[string]float64 {
	t.Helper()
	return run(t, name, set...).Summary.Metrics
}

func TestOwnApplicationDrives(t *testing.T) {
	testenv.Program(t, "sumo")
	// On a disk of 200 m the sign holds a vehicle at 30 km/h for 400 m and two seconds more.
	set := []string{"radio.propagation={model: disk, range_m: 200}", "mobility.vehicles_per_lane_hour=120", "duration=10m"}
	on := run(t, "testdata/roadworks.yaml", set...)
	off := metrics(t, "testdata/roadworks.yaml", append(set, "equipped=0")...)["travel_time_s"]
	const slowed = 400 + 2*30/3.6
	want := off*(1-slowed/1000) + slowed/(30/3.6)
	if got := on.Summary.Metrics["travel_time_s"]; got < want-4 || got > want+4 {
		t.Errorf("travel time %.1f s with the sign and %.1f s without, want about %.1f s", got, off, want)
	}
	if !slices.ContainsFunc(on.Summary.Notes, func(note string) bool { return strings.Contains(note, "500ms to 1s") }) {
		t.Errorf("the notes %q do not say how late commands act", on.Summary.Notes)
	}
}

func TestEmergencyVehicleArrivesSooner(t *testing.T) {
	testenv.Program(t, "sumo")
	for seed := 1; seed <= 4; seed++ {
		set := []string{fmt.Sprint("seed=", seed), "beacon.enabled=false", "mobility.length_m=1000", "mobility.warm_up=90s", "duration=120s"}
		on := metrics(t, "emergency", set...)["travel_time_emergency_s"]
		off := metrics(t, "emergency", append(set, "equipped=0")...)["travel_time_emergency_s"]
		if !(on > 0 && on < off) {
			t.Errorf("seed %d: %v s with the radio, %v s without", seed, on, off)
		}
	}
}

func TestWarnedTrafficBrakesHardLessOften(t *testing.T) {
	testenv.Program(t, "sumo")
	var on, off, collisions float64
	for seed := 1; seed <= 4; seed++ {
		set := []string{fmt.Sprint("seed=", seed), "beacon.enabled=false", "duration=70s"}
		warned := metrics(t, "braking", set...)
		on, collisions = on+warned["traffic_hard_brakes"], collisions+warned["traffic_collisions"]
		off += metrics(t, "braking", append(set, "equipped=0")...)["traffic_hard_brakes"]
	}
	if !(on > 0 && on < off) || collisions > 0 {
		t.Errorf("%v hard brakes and %v collisions with the radio, %v hard brakes without", on, collisions, off)
	}
}

// The route turns a corner, so those who make way beyond it can only know from the message.
var corner = map[string]string{
	"a.nod.xml": `<nodes><node id="a" x="0" y="0"/><node id="b" x="200" y="0"/><node id="c" x="200" y="600"/></nodes>`,
	"a.edg.xml": `<edges><edge id="ab" from="a" to="b" numLanes="2"/><edge id="bc" from="b" to="c" numLanes="2"/></edges>`,
	"a.rou.xml": `<routes><vType id="emergency" vClass="emergency" speedFactor="1.6"/>
		<flow id="car" begin="0" end="20" period="2" departLane="random" departPos="50"><route edges="bc"/></flow>
		<vehicle id="ambulance" type="emergency" depart="15"><route edges="ab bc"/></vehicle></routes>`,
	"a.sumocfg": `<configuration><net-file value="a.net.xml"/><route-files value="a.rou.xml"/><end value="25"/></configuration>`,
}

func TestTrafficIsPlainSUMOsUntilSomebodyReacts(t *testing.T) {
	dir := t.TempDir()
	for name, text := range corner {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	execute := func(program, args string) {
		cmd := exec.Command(testenv.Program(t, program), strings.Fields("--xml-validation never "+args)...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	steps := func(name string) []byte {
		text, err := os.ReadFile(filepath.Join(dir, name))
		_, body, found := bytes.Cut(text, []byte("<timestep"))
		if !found {
			t.Fatalf("%s has no steps: %v", name, err)
		}
		return body
	}
	execute("netconvert", "-n a.nod.xml -e a.edg.xml -o a.net.xml")
	execute("sumo", "-c a.sumocfg --xml-validation.routes never --fcd-output plain.xml")

	for _, c := range []struct {
		name string
		set  []string
		same bool
	}{
		{"nobody", []string{"equipped=0", "groups=[]"}, true},
		{"only the source", []string{"equipped=0"}, true},
		{"drivers ignore it", []string{"apps.0.make_way.enabled=false"}, true},
		{"drivers make way", nil, false},
	} {
		fcd := c.name + ".xml"
		mobility := fmt.Sprintf("mobility={model: sumo, file: %q, keep_outputs: true, options: [--fcd-output, %q]}", filepath.Join(dir, "a.sumocfg"), filepath.Join(dir, fcd))
		run(t, "emergency", append(c.set, mobility)...)
		if same := bytes.Equal(steps(fcd), steps("plain.xml")); same != c.same {
			t.Errorf("%s: same traffic as plain SUMO: %v", c.name, same)
		}
	}
}
