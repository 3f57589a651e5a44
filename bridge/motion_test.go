package bridge_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// tachograph is an application that notes its node's motion, and the speed at which its position changes.
type tachograph struct{}

type reading struct {
	control.Motion
	id            string
	at            float64
	shown, sensed float64 // by the positions, and as others' sensors have it
}

var readings []reading

func init() {
	if err := bridge.Register(sim.Model[app.Model]{Name: "tachograph", Defaults: tachograph{}}); err != nil {
		panic(err)
	}
}

func (tachograph) Start(h app.Host) app.Application {
	const moment = time.Microsecond
	n := app.NodeOf(h)
	n.Every(23*time.Millisecond, func() {
		r := reading{Motion: n.Motion(), id: n.ID(), at: n.Now().Seconds(), sensed: n.Body().Speed}
		n.After(moment, func() {
			r.shown = n.Motion().Pos.Distance(r.Pos) / moment.Seconds()
			readings = append(readings, r)
		})
	})
	return nil
}

func readMotion(t *testing.T, file string, seconds int, set ...string) []reading {
	t.Helper()
	readings = nil
	run(t, file, append(set, fmt.Sprintf("duration=%ds", seconds), "beacon.enabled=false", "apps=[tachograph]")...)
	if len(readings) < 40*seconds {
		t.Fatalf("%s: only %d readings", file, len(readings))
	}
	return readings
}

// waypoint begins a leg at one speed; before is that of the leg that ends here.
type waypoint struct {
	sim.Point
	time, speed, before float64
}

// randomWays returns ways of 30 s and more, on which nodes stand and drive for 2 to 6 s at a time. The legs last multiples of a grain.
func randomWays(random *rand.Rand, grain float64) [][]waypoint {
	ways := make([][]waypoint, 6)
	for i := range ways {
		w := waypoint{Point: sim.Point{X: 2000 + 50*float64(i), Y: 2000}}
		for w.time < 36 {
			w.speed = float64(min(1, random.IntN(3))) * (2 + 28*random.Float64())
			ways[i] = append(ways[i], w)
			lasts := grain * math.Round((2+4*random.Float64())/grain)
			w = waypoint{Point: w.Add(sim.Direction(360 * random.Float64()).Scale(w.speed * lasts)), time: w.time + lasts, before: w.speed}
		}
	}
	return ways
}

// sampled returns a way's points at every step.
func sampled(way []waypoint, step float64) (points []waypoint) {
	for k := 0; float64(k)*step < 28; k++ {
		t := float64(k) * step
		i := slices.IndexFunc(way, func(w waypoint) bool { return w.time > t+1e-9 })
		w := way[i-1]
		p := waypoint{Point: w.Add(way[i].Sub(w.Point).Scale((t - w.time) / (way[i].time - w.time))), time: t, speed: w.speed}
		if k > 0 {
			p.before = points[k-1].speed
		}
		points = append(points, p)
	}
	return points
}

// traceFiles returns the text of ways in each format that is not written by Save, by the file's name.
func traceFiles(ways [][]waypoint, step float64) map[string]string {
	files := map[string]string{"own.csv": "id,time,x,y\n", "speeds.csv": "id,time,x,y,speed\n", "even.csv": "id,time,x,y\n", "a.gpx": "<gpx>"}
	add := func(name, format string, args ...any) { files[name] += fmt.Sprintf(format, args...) }
	steps := make([]string, len(sampled(ways[0], step)))
	for id, way := range ways {
		add("a.tcl", "$node_(%d) set X_ %f\n$node_(%[1]d) set Y_ %[3]f\n", id, way[0].X, way[0].Y)
		add("a.gpx", "<trk><name>%d</name><trkseg>", id)
		for i, w := range way {
			add("a.movements", "%f %f %f ", w.time, w.X, w.Y)
			add("own.csv", "%d,%f,%f,%f\n", id, w.time, w.X, w.Y)
			add("speeds.csv", "%d,%f,%f,%f,%f\n", id, w.time, w.X, w.Y, (w.before+w.speed)/2)
			add("a.gpx", `<trkpt lat="%.10f" lon="%.10f"><time>2024-05-01T08:00:%06.3fZ</time></trkpt>`, 45+w.Y/111132, 7+w.X/78847, w.time)
			if w.speed > 0 && i+1 < len(way) {
				add("a.tcl", "$ns_ at %f \"$node_(%d) setdest %f %f %.9f\"\n", w.time, id, way[i+1].X, way[i+1].Y, w.speed)
			}
		}
		add("a.movements", "\n")
		add("a.gpx", "</trkseg></trk>")
		for k, p := range sampled(way, step) {
			add("even.csv", "%d,%f,%f,%f\n", id, p.time, p.X, p.Y)
			steps[k] += fmt.Sprintf(`<vehicle id="%d" x="%f" y="%f" speed="%f"/>`, id, p.X, p.Y, p.before)
		}
	}
	add("a.gpx", "</gpx>")
	add("fcd.xml", "<fcd-export>")
	for k, vehicles := range steps {
		add("fcd.xml", `<timestep time="%f">%s</timestep>`, float64(k)*step, vehicles)
	}
	add("fcd.xml", "</fcd-export>")
	return files
}

func TestSpeedAgreesWithPositionsInEveryFormat(t *testing.T) {
	for seed, c := range []struct{ grain, step float64 }{{0.001, 2}, {0.001, 3}, {1, 1}, {2, 2}} {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		for name, text := range traceFiles(randomWays(random, c.grain), c.step) {
			paths := []string{write(t, name, text)}
			for _, ending := range []string{".v2xrec", ".xml", ".fcd.csv", ".parquet", ".tcl", ".csv"} {
				out := mobility.Output{Path: filepath.Join(t.TempDir(), "converted"+ending)}
				if _, err := mobility.Save(t.Context(), mobility.Trace(paths[0]), mobility.Env{Duration: 27 * time.Second}, out); err != nil {
					t.Fatal(name, err)
				}
				paths = append(paths, out.Path)
			}
			for _, path := range paths {
				for _, r := range readMotion(t, path, 24) {
					// Samples a second apart do not tell a corner from a second of acceleration.
					steady := r.Acceleration == 0 || c.step == 1 && r.shown > 0 && (name == "fcd.xml" || name == "even.csv")
					if math.Abs(r.Speed-r.shown) > 0.01 || r.sensed != r.Speed && math.Abs(r.sensed-r.Speed) > 1e-9 || !steady {
						t.Errorf("%+v, %s as %s: %+v", c, name, filepath.Base(path), r)
						break
					}
				}
			}
		}
	}
}

// A car drives at 30 m/s, and from 2 s on brakes at 5 m/s² to a stop at 8 s.
func TestSampledBrakingKeepsItsDeceleration(t *testing.T) {
	x := func(t float64) float64 { b := min(max(t-2, 0), 6); return 1000 + 30*min(t, 2) + 30*b - 2.5*b*b }
	for _, rate := range []float64{1, 2, 10, 30} {
		files := map[string]*strings.Builder{"bare.csv": {}, "speeds.csv": {}, "own.csv": {}, "a.movements": {}}
		files["bare.csv"].WriteString("id,time,x,y\n")
		files["own.csv"].WriteString("id,time,x,y\n")
		files["speeds.csv"].WriteString("id,time,x,y,speed\n")
		for k := 0.0; k <= 11*rate; k++ {
			at := k / rate
			fmt.Fprintf(files["bare.csv"], "0,%.9f,%.9f,0\n", at, x(at))
			fmt.Fprintf(files["own.csv"], "0,%.9f,%.9f,0\n1,%.9f,0,0\n", at, x(at), at+0.4/rate)
			fmt.Fprintf(files["speeds.csv"], "0,%.9f,%.9f,0,%f\n", at, x(at), 30-5*min(max(at-2, 0), 6))
			fmt.Fprintf(files["a.movements"], "%.9f %.9f 0 ", at, x(at))
		}
		for name, text := range files {
			for _, r := range readMotion(t, write(t, name, text.String()), 10) {
				braking, settled := 2+2/rate < r.at && r.at < 8-1/rate, r.at < 2-1/rate || r.at > 8+1/rate
				off := math.Abs(r.Speed-r.shown) > 5/rate+0.01 || braking && math.Abs(r.Acceleration+5) > 0.05 || settled && math.Abs(r.Acceleration) > 0.05
				if r.id == "0" && off {
					t.Errorf("%s at %v Hz: %+v", name, rate, r)
					break
				}
			}
		}
	}
}

func TestANodeThatStandsAtTheEndOfItsWayHasNoSpeed(t *testing.T) {
	const exported = "$node_(0) set X_ 5\n$node_(0) set Y_ 5\n$ns_ at 0 \"$node_(0) setdest 5 5 10\"\n$ns_ at 0.1 \"$node_(0) setdest 6 5 10\"\n" +
		"$node_(1) set X_ 5\n$node_(1) set Y_ 9\n$ns_ at 2 \"$node_(1) setdest 5 9 0\"\n$ns_ at 2.1 \"$node_(1) setdest 5 9 0\"\n$ns_ at 2.4 \"$node_(1) setdest 5 9 0\"\n"
	all := readMotion(t, write(t, "a.tcl", exported), 4, "mobility.waypoints=true")
	all = slices.Concat(all, readMotion(t, write(t, "a.csv", "time,id,x,y,speed\n0,a,0,0,10\n1,a,10,0,10\n2,a,20,0,10\n"), 3))
	for _, r := range all {
		if math.Abs(r.Speed-r.shown) > 0.01 {
			t.Fatalf("%+v", r)
		}
	}
}

// A car drives at 20 m/s for 4 s and stands. Its speed column says something else.
func TestStaleSpeedsYieldToThePositions(t *testing.T) {
	for _, c := range []struct{ rate, stated, from float64 }{{1, 26, 0}, {1, 20, 0}, {2, 20, 5.6}, {10, 20, 5.3}} {
		table, fcd := "time,id,x,y,speed\n", "<fcd-export>\n"
		for k := 0.0; k <= 9*c.rate; k++ {
			at, x := k/c.rate, 1000+20*min(k/c.rate, 4)
			table += fmt.Sprintf("%f,a,%f,0,%f\n", at, x, c.stated)
			fcd += fmt.Sprintf(`<timestep time="%f"><vehicle id="a" x="%f" y="0" speed="%f"/></timestep>`+"\n", at, x, c.stated)
		}
		for name, text := range map[string]string{"a.csv": table, "a.xml": fcd + "</fcd-export>"} {
			for _, r := range readMotion(t, write(t, name, text), 8) {
				if r.at > c.from && (math.Abs(r.Speed-r.shown) > 0.01 || r.Acceleration != 0 || r.sensed != r.Speed) {
					t.Errorf("%s, %+v: %+v", name, c, r)
					break
				}
			}
		}
	}
}
