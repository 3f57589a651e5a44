package app_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/v2xbridge/v2xbridge/adapters/ns3"
	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// scripted is a model that starts each node with the present test's script.
type scripted struct {
	Road bool `key:"road" doc:"whether it reads the road"`
}

var script func(app.Node)

func init() {
	if err := bridge.Register(sim.Model[app.Model]{Name: "scripted", Defaults: scripted{}}); err != nil {
		panic(err)
	}
}

func (s scripted) ReadsRoad() bool { return s.Road }

func (scripted) Start(h app.Host) app.Application {
	script(app.NodeOf(h))
	return nil
}

func tryScript(t *testing.T, start func(app.Node), set ...string) (*results.Run, error) {
	t.Helper()
	script = start
	s, err := bridge.Load("highway", append([]string{"apps=[{model: scripted}]"}, set...)...)
	if err != nil {
		t.Fatal(err)
	}
	return s.Run(t.Context(), bridge.Options{Threads: 1})
}

func runScript(t *testing.T, start func(app.Node), set ...string) *results.Run {
	t.Helper()
	r, err := tryScript(t, start, set...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// trio is three standing nodes in a row, and no others.
var trio = []string{
	"equipped=0", "duration=1s", "beacon.power={model: fixed, dbm: 20}", "radio.fading=none",
	"radio.propagation={model: log-distance, exponent: 2, loss_at_1m_db: 50}",
	"groups=[{name: row, at: [{id: a}, {id: b, x_m: 100}, {id: c, x_m: 10}]}]",
}

func TestPortsDeliverOnlyWhatWasAskedFor(t *testing.T) {
	for _, network := range []string{"native", "ns3"} {
		t.Run(network, func(t *testing.T) {
			if network == "ns3" {
				if _, err := ns3.Find(t.Context()); err != nil {
					testenv.Missing(t, "libns3-dev")
				}
			}
			got, beacons := map[string][]string{}, 0
			runScript(t, func(n app.Node) {
				n.Listen(7, func(r *app.Reception) {
					got[n.ID()] = append(got[n.ID()], r.Sender+" "+r.Payload.(string))
					want := 20 - 50 - 20*math.Log10(n.Motion().Pos.X)
					if math.Abs(float64(r.Signal)-want) > 0.05 || r.Time <= r.Sent || r.Time > n.Now() || r.Bytes != 50 {
						t.Errorf("%s at %v: %+v, want %.1f dBm", n.ID(), n.Now(), r, want)
					}
					if snr := want + 96.98; !math.IsNaN(float64(r.SINR)) && math.Abs(float64(r.SINR)-snr) > 0.1 {
						t.Errorf("%s: SINR %.1f dB on a quiet channel, want %.1f", n.ID(), r.SINR, snr)
					}
				})
				if n.ID() != "a" {
					return
				}
				n.Listen(app.Beacons, func(r *app.Reception) {
					if _, ok := r.Payload.(*control.Beacon); ok {
						beacons++
					}
				})
				n.After(100*time.Millisecond, func() { n.Broadcast(7, 50, "all") })
				n.After(200*time.Millisecond, func() { n.Broadcast(8, 50, "other port") })
				n.After(300*time.Millisecond, func() { n.Unicast("b", 7, 50, "one") })
				n.After(400*time.Millisecond, func() { n.Unicast("nobody", 7, 50, "none") })
			}, append(trio, "network="+network)...)
			if diff := cmp.Diff(map[string][]string{"b": {"a all", "a one"}, "c": {"a all"}}, got); diff != "" {
				t.Error(diff)
			}
			if beacons < 19 || beacons > 20 {
				t.Errorf("a heard %d of 20 beacons", beacons)
			}
		})
	}
}

func TestEverySpreadsTheNodesOverThePeriod(t *testing.T) {
	fired := map[string][]sim.Time{}
	runScript(t, func(n app.Node) {
		n.Every(250*time.Millisecond, func() { fired[n.ID()] = append(fired[n.ID()], n.Now()) })
	}, trio...)
	for id, times := range fired {
		if len(times) != 4 || times[3]-times[0] != 750*time.Millisecond {
			t.Errorf("%s: %v", id, times)
		}
	}
	if len(fired) != 3 || fired["a"][0] == fired["b"][0] {
		t.Errorf("fired at %v", fired)
	}
}

func TestMetricsAndTablesJoinTheResults(t *testing.T) {
	r := runScript(t, func(n app.Node) {
		x := n.Motion().Pos.X
		n.Count("metres", x)
		n.Observe("place_m", x)
		n.Observe("place_m", math.NaN())
		n.Count("frames_sent", -1)
		n.Record("places", "x_m", x)
		if n.ID() == "b" {
			n.OnStop(func() { n.Record("places", "far", true, "why", "end") })
		}
	}, trio...)
	m := r.Summary.Metrics
	if m["metres"] != 110 || m["place_m"] != 110.0/3 || m["app_frames_sent"] != -3 || m["frames_sent"] <= 0 {
		t.Errorf("metrics %v", m)
	}
	none := math.NaN()
	want := &results.Table{Name: "places", Columns: []string{"time_s", "node", "x_m", "far", "why"}, Rows: [][]any{
		{0.0, "a", 0.0, none, none}, {0.0, "b", 100.0, none, none}, {0.0, "c", 10.0, none, none}, {1.0, "b", none, 1.0, "end"},
	}}
	if diff := cmp.Diff(want, r.Table("places"), cmpopts.EquateNaNs()); diff != "" {
		t.Error(diff)
	}
}

func TestMistakesFailTheRunAndKeepItsResults(t *testing.T) {
	for cause, mistake := range map[string]func(app.Node){
		"not a name":      func(n app.Node) { n.Record("../up") },
		"cannot also be":  func(n app.Node) { n.Count("x", 1); n.Observe("x", 1) },
		"with a value":    func(n app.Node) { n.Record("t", "alone") },
		"for beacons":     func(n app.Node) { n.Broadcast(app.Beacons, 1, nil) },
		"period is 1ns":   func(n app.Node) { n.Every(1, func() {}) },
		"ReadsRoad":       func(n app.Node) { n.Road() },
		"positive range":  func(n app.Node) { n.Sense(app.Sensor{}) },
		"is not a number": func(n app.Node) { n.OnStop(func() { n.Record("t", "list", []int{1}) }) },
	} {
		r, err := tryScript(t, func(n app.Node) { n.After(500*time.Millisecond, func() { mistake(n) }) }, trio...)
		if !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), cause) || r.Summary.Status != results.Failed || r.Summary.Metrics["frames_sent"] == 0 {
			t.Errorf("%s: %v", cause, err)
		}
	}
}

func TestSensorsSeeUnequippedVehiclesButNotThroughBuildings(t *testing.T) {
	seen := map[string][]app.Object{}
	runScript(t, func(n app.Node) {
		n.After(250*time.Millisecond, func() {
			if len(n.Map().Buildings) > 0 {
				seen[n.ID()] = n.Sense(app.Sensor{Range: 1000, Elevated: true})
			}
		})
	}, "duration=1s", "equipped=0", "mobility={model: grid, size_m: 400, vehicles: 200}",
		"groups=[{name: poles, at: [{id: crossing, x_m: 200, y_m: 200}]}]")
	objects := seen["crossing"]
	if len(objects) < 10 || !slices.IsSortedFunc(objects, func(a, b app.Object) int { return int(math.Copysign(1, a.Distance-b.Distance)) }) {
		t.Fatalf("it sees %v", objects)
	}
	for _, o := range objects {
		if off := min(math.Abs(o.Pos.X-200), math.Abs(o.Pos.Y-200)); off > 25 {
			t.Errorf("it sees %s, %.0f m from both of its streets", o.ID, off)
		}
	}
}
