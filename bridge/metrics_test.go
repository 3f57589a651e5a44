package bridge_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

func write(t testing.TB, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func emptyScenario(t testing.TB) string { return write(t, "empty.yaml", "") }

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.5g, want %.5g", what, got, want)
	}
}

// One sender, and listeners that each lose a frame with probability q, independently.
func TestMetricsFollowTheirClosedFormsUnderIndependentLoss(t *testing.T) {
	const q, period, delay = 0.4, 100.0, 0.418 // ms; the delay is DIFS and 360 µs on the air
	r := run(t, write(t, "s.yaml", `
duration: 400s
mobility: {model: highway, vehicles: 50, length_m: 40, lanes: 5, speed_kmh: 0}
radio: {reception: {model: table, levels_db: [0, 1], error_rates: [0.4, 0.4]}}
groups: [{name: sender, at: [{x_m: 20}]}, {name: rest, role: listener}]
results: {receivers: [rest], travel_kmh: 72}`))
	m := r.Summary.Metrics
	near(t, "delivery", m["pdr"], 1-q, 0.004)
	near(t, "losses to noise", r.Table("pdr").Numbers("lost_too_weak")[0], 200000-m["frames_received"], 0)
	near(t, "latency", m["latency_mean_ms"], delay, 1e-9)
	near(t, "busy ratio", m["channel_busy_ratio"], 0.356/period, 1e-6)
	near(t, "frames observed", m["frames_observed_per_period"], 1, 1e-9)
	near(t, "throughput", m["throughput_kbps"], 16*(1-q), 0.07)
	near(t, "mean gap", m["gap_mean_ms"], period/(1-q), 1.2)
	near(t, "median gap", m["gap_p50_ms"], period, 1e-6)
	near(t, "99th percentile of the gap", m["gap_p99_ms"], 6*period, period)
	near(t, "age", m["age_mean_ms"], delay+period*(1+q)/(1-q)/2, 1.5)
	near(t, "age within 100 m", m["age_within_100m_ms"], delay+period*(1+q)/(1-q)/2, 1.5)
	// A beacon every 2 m: a window of 5 m holds two or three, and one of 10 m five.
	near(t, "arrival in 5 m", r.Table("arrival").Numbers("arrival_5m")[0], 1-(q*q+q*q*q)/2, 0.004)
	near(t, "arrival in 10 m", r.Table("arrival").Numbers("arrival_10m")[0], 1-math.Pow(q, 5), 0.002)
	near(t, "range of 95 %", m["arrival_95_range_m"], 50, 0)
	near(t, "range of 99 %", m["arrival_99_range_m"], 0, 0)
}

func TestUpdateDistanceIsTheTravelBetweenReceptions(t *testing.T) {
	trace := write(t, "trace.csv", "time,id,x,y,heading\n0,car,-400,0,90\n40,car,400,0,90\n")
	for every, want := range map[string]float64{"210ms": 4.5, "260ms": 5.5} { // at 20 m/s: 4.2 m and 5.2 m
		r := run(t, trace, "beacon.period.every="+every, "groups=[{name: crossing, role: listener, at: [{}]}]",
			"results={receivers: [crossing], range_m: 200, approaching_within_m: 5}")
		updates := r.Table("update_distance")
		pairs := updates.Numbers("pairs")
		if len(pairs) != 40 || sum(pairs) != 1 || updates.Numbers("to_m")[slices.Index(pairs, 1)] != want || (r.Summary.Metrics["update_distance_within_5m"] == 1) != (want < 5) {
			t.Errorf("every %s: %v", every, updates.Rows)
		}
		// It counts only on its way in: 10 s.
		near(t, "expected messages", sum(r.Table("pdr").Numbers("expected")), 10*20/(want-0.3), 1)
	}
}

func TestSelectionsPartitionTheCounts(t *testing.T) {
	r := run(t, "highway", "duration=2s", "groups=[{name: some, share: 0.3}]", `results.views=[
		{name: early, warm_up: 0s}, {name: late, warm_up: 1s},
		{name: a, senders: [some]}, {name: b, senders: [default]},
		{name: c, receivers: [some]}, {name: d, receivers: [default]},
		{name: e, area: {min_x_m: -9, max_x_m: 700, min_y_m: -99, max_y_m: 99}}, {name: f, area: {min_x_m: 700.001, max_x_m: 3000, min_y_m: -99, max_y_m: 99}}]`)
	received := func(view string) float64 { return sum(r.Table(view + ".pdr").Numbers("received")) }
	all := sum(r.Table("pdr").Numbers("received"))
	for _, halves := range [][2]string{{"a", "b"}, {"c", "d"}, {"e", "f"}} {
		near(t, halves[0]+" and "+halves[1], received(halves[0])+received(halves[1]), all, 0)
		near(t, "share of "+halves[0], received(halves[0])/all, 0.32, 0.08)
	}
	near(t, "frames after the warm-up", r.Summary.Metrics["late.frames_sent"], 4000, 0)
	near(t, "frames in the timeline", sum(r.Table("late.timeline").Numbers("frames_sent")), 8000, 0)
}

func TestGroupsTakeNodesByIdTypeAndShare(t *testing.T) {
	nodes := write(t, "nodes.csv", "id,x,y,type\nbus.1,0,0,bus\nbus.2,9,0,bus\ncar,5,0,car\nvan,5,0,van\n")
	r := run(t, nodes, "duration=1s", "groups=[{ids: [bus.*], beacon: {period: {every: 500ms}}}, {types: [van], role: unequipped}, {name: typo, ids: [bsu]}]")
	if m := r.Summary.Metrics; m["nodes"] != 3 || m["frames_sent"] != 14 || !slices.Equal(r.Summary.Notes, []string{"group typo took no node"}) {
		t.Errorf("%+v", r.Summary)
	}
	near(t, "equipped nodes", run(t, "highway", "duration=100ms", "equipped=0.25").Summary.Metrics["nodes"], 100, 30)
}

func TestReservationsSettleWhereCSMADoesNot(t *testing.T) {
	for _, c := range [][]string{{"mac=busy-coll"}, {"mac=dtdma", "beacon.period.every=100ms"}} {
		sets := append([]string{"duration=6s", "results.warm_up=4s", "mobility.vehicles=220"}, c...)
		reserved := run(t, "busy-coll", sets...).Summary.Metrics["pdr"]
		contended := run(t, "busy-coll", append(sets, "mac=csma")...).Summary.Metrics["pdr"]
		if reserved < 0.99 || contended > 0.97 {
			t.Errorf("%s delivers %.4f, and csma %.4f", c[0], reserved, contended)
		}
	}
}

func TestEveryMACWorksInMovingSUMOTraffic(t *testing.T) {
	testenv.Program(t, "sumo")
	for _, mac := range allMACs {
		r := run(t, "highway", "duration=15s", "mac="+mac, "mobility={model: sumo-road, length_m: 400}", "results.warm_up=1s")
		nodes := r.Table("timeline").Numbers("nodes")
		if pdr := r.Table("pdr").Numbers("pdr")[1]; pdr < 0.97 || r.Summary.Metrics["nodes"] <= nodes[0] {
			t.Errorf("%s: delivery %.3f among %v nodes, %v at first", mac, pdr, r.Summary.Metrics["nodes"], nodes[0])
		}
	}
}

func BenchmarkMAC(b *testing.B) {
	for _, mac := range allMACs {
		b.Run(mac, func(b *testing.B) {
			for b.Loop() {
				run(b, "highway", "duration=10s", "mac="+mac, "radio.fading=none")
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/40000, "ns/frame")
		})
	}
}

// A window that ends just after the warm-up begins within it, so a short run must give what a long one does.
func TestTheArrivalRateCountsReceptionsInTheWarmUp(t *testing.T) {
	sets := []string{"mobility={model: highway, vehicles: 60, length_m: 300, speed_kmh: 72}", "beacon.bytes=1", "results={bin_m: 400, range_m: 400, warm_up: 1s}",
		"radio={propagation: {model: disk, range_m: 400}, reception: {model: table, levels_db: [0, 60], error_rates: [0.7, 0.7]}}"}
	short, long := run(t, emptyScenario(t), append(sets, "duration=1500ms")...), run(t, emptyScenario(t), append(sets, "duration=10s")...)
	near(t, "arrival_15m", short.Table("arrival").Numbers("arrival_15m")[0], long.Table("arrival").Numbers("arrival_15m")[0], 0.015)
	if gap := short.Table("gap").Numbers("from_ms"); gap[len(gap)-1] > 450 {
		t.Errorf("a gap of %v ms in the 500 ms after the warm-up", gap[len(gap)-1])
	}
}
