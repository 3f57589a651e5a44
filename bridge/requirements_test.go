package bridge_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/results"
)

func verdicts(r *results.Run) string {
	var all []string
	if t := r.Table("requirements"); t != nil {
		for _, row := range t.Rows {
			all = append(all, fmt.Sprint(row[0], " ", row[8]))
		}
	}
	return strings.Join(all, ", ")
}

// A few slow vehicles on a clear channel, whose radio ends sharply at some range.
func withRange(t *testing.T, metres int, sets ...string) *results.Run {
	return run(t, "highway", append([]string{
		"duration=20s", "mobility={model: highway, vehicles: 12, length_m: 600, speed_kmh: 20}", "results.range_m=300",
		fmt.Sprintf("radio={propagation: {model: disk, range_m: %d}, fading: none}", metres),
	}, sets...)...)
}

func TestAVerdictCountsPairsThatNeverHearEachOther(t *testing.T) {
	short := withRange(t, 50, "results={range_m: 100, bin_m: 50}")
	m, expected := short.Summary.Metrics, short.Table("pdr").Numbers("expected")
	// Those within 50 m are good, and so are those that have drifted up to 5 m beyond.
	inRange := expected[0] / sum(expected)
	if got := m["requirement_update_distance"]; got < inRange-0.01 || got > inRange+0.08 || m["update_distance_within_5m"] != 1 {
		t.Errorf("%v of the cases are good, with %v in range; of the pairs that hear each other, %v", got, inRange, m["update_distance_within_5m"])
	}
	if got, want := verdicts(short), "update_distance not met, vehicle_arrival not met"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAVerdictCountsRadiosThatCannotDecodeEachOther(t *testing.T) {
	r := withRange(t, 1000, "mobility.vehicles=40", "groups=[{name: other, share: 0.5, radio: {channel: 178}}]", "results={range_m: 300, bin_m: 300}",
		"results.requirements=[{name: a}, {name: u, measure: update-distance, within_m: 100}]")
	m := r.Summary.Metrics
	if got, want := verdicts(r), "a not met, u not met"; got != want || m["pdr"] < 0.95 {
		t.Errorf("got %q, want %q; delivery is %v", got, want, m["pdr"])
	}
	for _, name := range []string{"requirement_a", "requirement_u"} {
		if math.Abs(m[name]-m["compatible_share"]) > 0.02 {
			t.Errorf("%s is %v, where %v of the pairs share a channel", name, m[name], m["compatible_share"])
		}
	}
}

func TestReceiversBeyondARequirementsRangeCannotFailIt(t *testing.T) {
	for bin, want := range map[int]string{100: "a unknown to 200", 40: "a met to 120"} {
		r := withRange(t, 150, fmt.Sprint("results.bin_m=", bin), "results.requirements=[{name: a, range_m: 120, share: 0.9}]")
		if got := fmt.Sprint(verdicts(r), " to ", r.Table("requirements").Numbers("measured_to_m")[0]); got != want {
			t.Errorf("bins of %d m: got %q, want %q", bin, got, want)
		}
	}
}

func TestOnlyRequirementsThatApplyAreJudged(t *testing.T) {
	for sets, want := range map[string]string{
		"seed=1":               "update_distance met, vehicle_arrival met",
		"results.range_m=200":  "update_distance met, vehicle_arrival unknown",
		"mobility.speed_kmh=0": "vehicle_arrival met",
		"groups=[{role: roadside, at: [{x_m: 300}], beacon: {period: {every: 1s}}}]":                             "update_distance met, vehicle_arrival met, roadside_arrival not met",
		"results.requirements=[{name: mine, measure: update-distance, within_m: 0.5, share: 0.9, range_m: 200}]": "mine not met",
		"results.requirements=[]": "",
	} {
		if got := verdicts(withRange(t, 1000, sets)); got != want {
			t.Errorf("%s: got %q, want %q", sets, got, want)
		}
	}
	for sets, want := range map[string]string{
		"[{name: a, within_m: 7}]": "results.requirements.0.within_m", "[{}]": "results.requirements.0.name", "[{name: a}, {name: a}]": "is taken",
	} {
		if _, err := bridge.Load("highway", "results.requirements="+sets); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", sets, err, want)
		}
	}
}

// Nobody moves 5 m in this run or reaches the end of the road, and a second holds ten beacons.
func TestOneLostBeaconAfterTheWarmUpFailsNoRequirement(t *testing.T) {
	r := withRange(t, 1000, "duration=3s", "results.warm_up=1s", "mobility.vehicles=30", "mobility.length_m=250", "mobility.speed_kmh=1",
		"radio.reception={model: table, levels_db: [0, 1], error_rates: [0.01, 0.01]}")
	if got := r.Summary.Metrics["requirement_update_distance"]; got != 1 {
		t.Errorf("%v of the cases are good", got)
	}
}
