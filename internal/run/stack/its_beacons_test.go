package stack_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/stack"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/sim"
)

// mover goes east at a steady speed.
type mover struct {
	id, element, kind string
	x, y, speed       float64
}

// writeTrace returns an FCD file of 20 s.
func writeTrace(t *testing.T, movers ...mover) string {
	var text strings.Builder
	for second := range 21 {
		fmt.Fprintf(&text, "<timestep time=\"%d\">\n", second)
		for _, m := range movers {
			fmt.Fprintf(&text, "<%s id=%q type=%q x=\"%v\" y=\"%v\" speed=\"%v\" angle=\"90\"/>\n", m.element, m.id, m.kind, m.x+m.speed*float64(second), m.y, m.speed)
		}
		text.WriteString("</timestep>\n")
	}
	path := filepath.Join(t.TempDir(), "trace.fcd.xml")
	if err := os.WriteFile(path, []byte("<fcd-export>\n"+text.String()+"</fcd-export>\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func from(id string, frames []sent) []sent {
	return slices.DeleteFunc(slices.Clone(frames), func(s sent) bool { return s.sender != id })
}

// A captured production car at 20 m/s has ten path points, and its certificate once a second.
func TestCAMsHaveTheirContainersAndCertificatesInTurn(t *testing.T) {
	trace := writeTrace(t, mover{"car", "vehicle", "passenger", 0, 0, 20}, mover{"walker", "person", "ped", 0, 9, 1}, mover{"rider", "vehicle", "DEFAULT_BIKETYPE", 0, 5, 5})
	_, frames := listenTo(t, trace, "duration=19s", "beacon.message=cam", "its.signed=true", "origin={lat: -35, lon: -58}")
	cams := from("car", frames)
	for i, f := range cams {
		if cam := f.value.(*its.CAM); (cam.LowFrequency != nil) != (i%5 == 0) || (f.Signature == its.Certificate) != (i%10 == 0) || cam.Speed != 20 {
			t.Fatalf("CAM %d is %+v with signature %d", i, cam, f.Signature)
		}
	}
	if len(cams) != 190 || cams[1].mac.Bytes != 44+41+93 {
		t.Errorf("%d CAMs, the second of %d bytes", len(cams), cams[1].mac.Bytes)
	}
	last := cams[185].value.(*its.CAM)
	for i, p := range last.LowFrequency.Path {
		if back := last.To(p.Position); math.Abs(back.East+20*p.Age) > 0.3 || math.Abs(back.North) > 0.1 || p.Age > float64(i+1)*22.5/20+0.1 {
			t.Errorf("point %d is %v away and %v s old", i, back, p.Age)
		}
	}
	if n := len(last.LowFrequency.Path); n < 10 || n > 11 {
		t.Errorf("%d points cover 200 m", n)
	}
	for id, want := range map[string]its.StationType{"walker": its.Pedestrian, "rider": its.Cyclist} {
		for i, f := range from(id, frames) {
			if vam, ok := f.value.(*its.VAM); !ok || vam.Type != want || vam.LowFrequency != (i%20 == 0) {
				t.Fatalf("beacon %d of the %s is %+v", i, id, f.value)
			}
		}
	}
}

func TestVAMsFollowTheirTriggers(t *testing.T) {
	trace := writeTrace(t, mover{"walks", "person", "ped", 0, 0, 1.5}, mover{"waits", "person", "ped", 0, 5, 0})
	_, frames := listenTo(t, trace, "duration=19s", "beacon={message: vam, period: vam}")
	for id, want := range map[string]time.Duration{"walks": 2700 * time.Millisecond, "waits": 5 * time.Second} {
		if vams := from(id, frames); len(vams) < 3 || vams[2].mac.Created-vams[1].mac.Created != want {
			t.Errorf("the one who %s sends %d VAMs, and should every %v", id, len(vams), want)
		}
	}
}

func TestABeaconReachesApplicationsBothPlainAndDecoded(t *testing.T) {
	var plain, counts []int
	startProbe = func(n app.Node) {
		if n.ID() != "0" {
			return
		}
		n.Listen(app.Beacons, func(r *app.Reception) { plain = append(plain, int(r.Payload.(*control.Beacon).Sequence)%128) })
		n.Listen(its.PortBSM, func(r *app.Reception) {
			m := r.Payload.(*its.BSM)
			counts = append(counts, int(m.Count))
			if r.Sender != "100" || r.Bytes != 53 || math.Abs(n.Locate(n.Motion().Pos).To(m.Position).East-100) > 0.1 {
				t.Errorf("%d bytes from %s: %+v", r.Bytes, r.Sender, m)
			}
		})
	}
	listenTo(t, "highway", inRow([]float64{0, 100}, "beacon.message=bsm", "duration=14s")...)
	if len(counts) != 140 || !slices.Equal(counts, plain) {
		t.Errorf("counts %v, and beacons %v", counts, plain)
	}
}

func TestTheMapsOriginFromLocateIsNotFilledIn(t *testing.T) {
	var east []float64
	startProbe = func(n app.Node) {
		origin := n.Locate(sim.Point{})
		if n.ID() == "100" {
			n.After(10*time.Millisecond, func() { n.Broadcast(0, 0, &its.CAM{Position: origin}) })
			n.After(20*time.Millisecond, func() { n.Broadcast(0, 0, &its.CAM{}) })
			return
		}
		n.Listen(its.PortCAM, func(r *app.Reception) {
			east = append(east, math.Round(origin.To(r.Payload.(*its.CAM).Position).East))
		})
	}
	listenTo(t, "highway", inRow([]float64{0, 100}, "beacon.enabled=false", "duration=1s", "origin={lat: 0, lon: 0}")...)
	if !slices.Equal(east, []float64{0, 100}) {
		t.Errorf("the CAMs say %v m east, want the origin and then the sender's place", east)
	}
}

func TestCPMsIncludeObjectsByTheRules(t *testing.T) {
	trace := writeTrace(t, mover{"eye", "vehicle", "car", 0, 0, 0}, mover{"parked", "vehicle", "truck", -30, -20, 0},
		mover{"fast", "vehicle", "car", -100, 20, 15}, mover{"walker", "person", "ped", 10, -10, 1}, mover{"far", "vehicle", "car", -250, 0, 0})
	run, frames := listenTo(t, trace, "duration=10s", "equipped=0", "groups=[{ids: [eye], apps: [{model: cpm}]}]", "origin={lat: 60, lon: 25}")
	included, sensors := map[its.StationType]int{}, 0
	for _, f := range carrying[*its.CPM](frames) {
		m := f.value.(*its.CPM)
		sensors += len(m.Sensors)
		for _, o := range m.Objects {
			middle := -100 + 15*f.start.Seconds() - o.Length/2
			included[o.Type]++
			if o.Type == its.Car && (math.Abs(o.East-middle) > 0.2 || math.Abs(o.North-20) > 0.2 || math.Abs(o.Velocity.East-15) > 0.02) {
				t.Errorf("at %v the car is %+v", f.start, o)
			}
		}
	}
	// Every second; every 300 ms, which is the first check after 4 m; every 500 ms.
	if included[its.HeavyTruck] != 10 || included[its.Car] != 34 || included[its.Pedestrian] != 20 || sensors != 10 {
		t.Errorf("included %v, and the sensor %d times", included, sensors)
	}
	if known := run.Summary.Metrics["perception_known"]; known != 0.75 {
		t.Errorf("it sees three of four objects, and knows of %v", known)
	}
}

func TestCPMsTellOfWhatIsHiddenAndFitTheMAC(t *testing.T) {
	for _, mac := range []string{"csma", "dtdma"} {
		run, frames := listenTo(t, "perception", "duration=3s", "mobility={length_m: 600, vehicles: 70}", "mac="+mac)
		m := run.Summary.Metrics
		if !(m["perception_known_by_sensor"] < m["perception_known_with_beacons"] && m["perception_known_with_beacons"] < m["perception_known"]-0.05) {
			t.Errorf("%s: %v", mac, m)
		}
		if split := slices.ContainsFunc(carrying[*its.CPM](frames), func(s sent) bool { return s.value.(*its.CPM).Segments > 1 }); mac == "dtdma" && !split {
			t.Error("no CPM was split to fit a slot")
		}
	}
}

// The CAMs of this road have 102 bytes on average.
func BenchmarkCAMsAgainstPlainBeacons(b *testing.B) {
	for _, beacon := range []string{"beacon.bytes=102", "beacon.message=cam"} {
		b.Run(beacon, func(b *testing.B) {
			s := load(b, "highway", "duration=20s", beacon)
			for b.Loop() {
				if _, err := stack.Run(b.Context(), s, engine.Options{Threads: 1}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// The gate replaces nine beacons in ten, and the one that passes is due both.
func TestCAMsThatPassASlowGateHaveTheirContainersAndCertificates(t *testing.T) {
	trace := writeTrace(t, mover{"car", "vehicle", "passenger", 0, 0, 20})
	_, frames := listenTo(t, trace, "duration=12s", "beacon.message=cam", "its={signed: true, gatekeeper: {model: fixed, every: 1050ms}}")
	cams := from("car", frames)
	if len(cams) < 10 {
		t.Fatalf("only %d CAMs", len(cams))
	}
	for i, f := range cams {
		if f.value.(*its.CAM).LowFrequency == nil || f.Signature != its.Certificate {
			t.Errorf("CAM %d is %+v with signature %d", i, f.value, f.Signature)
		}
	}
}
