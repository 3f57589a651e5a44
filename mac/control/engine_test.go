package control_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// huddle runs standing vehicles that all hear one another.
func huddle(t *testing.T, vehicles int, set ...string) map[string]float64 {
	t.Helper()
	s, err := bridge.Load("highway", append([]string{
		fmt.Sprintf("mobility={model: highway, length_m: 80, lanes: 8, speed_kmh: 0, vehicles: %d}", vehicles),
		"radio.propagation=disk", "radio.fading=none",
	}, set...)...)
	if err != nil {
		t.Fatal(err)
	}
	r, err := s.Run(t.Context(), bridge.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r.Summary.Metrics
}

// meter is an application that reports the mean power at which the received beacons were sent.
type meter struct{}

type meterSum struct{ milliwatts, beacons float64 }

func (meter) Start(h app.Host) app.Application {
	return h.Recorder("meter", func() app.Recorder { return new(meterSum) }).(*meterSum)
}

func (s *meterSum) Receive(m *mac.Message) {
	s.milliwatts += m.Power.Milliwatts()
	s.beacons++
}

func (s *meterSum) Report(r *results.Run) { r.Summary.Set("mean_mw", s.milliwatts/s.beacons) }

func init() {
	if err := bridge.Register(sim.Model[app.Model]{Name: "meter", Summary: "mean power of beacons", Defaults: meter{}}); err != nil {
		panic(err)
	}
}

func within(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	t.Logf("%s: %.4f, expected %.4f", what, got, want)
	if !(math.Abs(got-want) <= share*want) {
		t.Errorf("%s is off by more than %g %%", what, 100*share)
	}
}

func TestCyclesHaveThePapersMeanPowers(t *testing.T) {
	for power, want := range map[string]float64{
		"{model: cycle, levels_dbm: [0, 0, 0, 0, 2, 2, 5, 5, 8, 10]}": 2.980,
		"{model: cycle}": 5.705,
		"{model: cycle, levels_dbm: [0, 1, 2, 3, 4, 5, 6, 7, 8, 10]}": 3.682,
	} {
		within(t, power, huddle(t, 2, "duration=10s", "beacon.power="+power, "apps=[meter]")["mean_mw"], want, 0.0005)
	}
}

// n stations offer a load of n·δ, where δ = 0.68·β/(α + n·β). Frames that overlap make the channel a little less busy than that.
func TestAdaptiveDCCSettlesAtItsClosedForm(t *testing.T) {
	for _, n := range []float64{30, 100, 200} {
		m := huddle(t, int(n), "duration=30s", "results.warm_up=20s", "beacon.period=dcc-adaptive", "beacon.bytes=400")
		within(t, fmt.Sprint("busy ratio of ", n), m["channel_busy_ratio"], n*0.68*0.0012/(0.016+n*0.0012), 0.015)
	}
}

// Nodes that measure together change state together, and their beacons bunch up and collide.
func TestUnsynchronisedReactiveDCCKeepsTheLoadAndLosesLess(t *testing.T) {
	for _, period := range []string{"%s", "{model: cam, distance_m: 0, dcc: %s}"} {
		run := func(measurement string) map[string]float64 {
			dcc := fmt.Sprintf("{model: dcc-reactive, measurement: %s}", measurement)
			return huddle(t, 200, "duration=8s", "results.warm_up=4s", "mobility.speed_kmh=1", "beacon.bytes=400", "beacon.period="+fmt.Sprintf(period, dcc))
		}
		together, apart := run("synchronised"), run("unsynchronised")
		if load := apart["channel_busy_ratio"]; load < 0.3 || load > 0.6 || apart["pdr"] < together["pdr"]+0.1 {
			t.Errorf("%s: busy ratio %.2f, outside the active states, or delivery %.2f against %.2f", period, load, apart["pdr"], together["pdr"])
		}
	}
}

// With k neighbours that all follow equation 1, the interval settles at α + k·β.
func TestRMDPSettlesAtItsClosedForm(t *testing.T) {
	for _, n := range []float64{3, 20} {
		m := huddle(t, int(n), "duration=300s", "results.warm_up=100s", "beacon.period=rmdp")
		within(t, fmt.Sprint("interval of ", n), 200*n/m["messages"], 0.14+(n-1)*0.06, 0.02)
	}
}

func TestJ2945SlowsDownInACrowd(t *testing.T) {
	m := huddle(t, 76, "duration=16s", "results.warm_up=10s", "beacon.period=j2945", "beacon.power=j2945")
	within(t, "interval among 75 neighbours", 6*76/m["messages"], 0.3, 0.02)
}

func TestJ2945ExtraBeaconsGetFullPower(t *testing.T) {
	// Any load counts as busy, and any tracking error as too large, so nearly every beacon is extra.
	m := huddle(t, 60, "duration=10s", "apps=[meter]", "beacon.period={model: j2945, min_error_m: 0, max_error_m: 0}",
		"beacon.power={model: j2945, low_busy_ratio: 0, high_busy_ratio: 0.001}")
	if mean := m["mean_mw"]; !(mean > 80) {
		t.Errorf("mean power %v mW; ordinary beacons have 10 mW and extra ones 100 mW", mean)
	}
}
