package bridge_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/v2xbridge/v2xbridge/results"
)

// rounding allows for sums that were made in another order.
var rounding = cmp.Options{cmpopts.EquateApprox(1e-9, 1e-12), cmpopts.EquateNaNs()}

var repeatingRadios = []string{
	"mac={model: nr-v2x, transmissions: 4}", "mac={model: lte-v2x, transmissions: 2}", "radio={standard: 802.11bd, bd: {repetitions: 2}}",
}

// Over 64 nodes are renumbered when they leave, and fewer are not.
func TestListenersThatLeaveCountAlikeHoweverManyTheyAre(t *testing.T) {
	for _, radio := range append(repeatingRadios, "mac=csma") {
		var figures [2]map[string][]float64
		for k, listeners := range []int{2, 100} {
			var trace strings.Builder
			trace.WriteString("time,id,x,y\n")
			for step := range 21 {
				fmt.Fprintf(&trace, "%v,a,%d,0\n", float64(step)/2, 10*step)
				for i := range listeners {
					fmt.Fprintf(&trace, "%v,r%d_%d,%d,5\n", float64(step)/2, i, step/2, 10*step+10)
				}
			}
			r := run(t, write(t, "trace.csv", trace.String()), radio, "groups=[{name: l, role: listener, ids: [r*]}]")
			figures[k] = map[string][]float64{"arrival": r.Table("arrival").Numbers("arrival_15m")}
			for _, name := range []string{"pdr", "latency_mean_ms", "gap_mean_ms", "age_mean_ms", "age_within_100m_ms"} {
				figures[k][name] = []float64{r.Summary.Metrics[name]}
			}
		}
		if diff := cmp.Diff(figures[0], figures[1], rounding); diff != "" || figures[0]["pdr"][0] < 0.8 {
			t.Errorf("%s: %v\n%s", radio, figures[0], diff)
		}
	}
}

// The crowd changes when the nodes are renumbered, and which frames come between the copies of a message.
func TestACrowdOnAnotherChannelChangesNoMetricOfTheOthers(t *testing.T) {
	for _, radio := range append(repeatingRadios, "mac=csma") {
		var runs [2]*results.Run
		for k, vehicles := range []int{10, 99} {
			runs[k] = run(t, emptyScenario(t), radio, "duration=5s", "radio.fading=nakagami", "beacon.bytes=300",
				fmt.Sprintf("mobility={model: test-turnover, vehicles: %d, lifetime_steps: 33}", vehicles),
				`groups=[{name: few, ids: [0/*, 1/*, 2/*, 3/*, 4/*, 5/*, 6/*, 7/*, 8/*, 9/*]}, {name: crowd, radio: {channel: 1}}]`,
				"results={senders: [few], receivers: [few], warm_up: 500ms, area: {of: both, min_x_m: 50, max_x_m: 550, min_y_m: -9, max_y_m: 9}}")
		}
		few, all := runs[0], runs[1]
		all.Summary.Metrics["nodes"] = few.Summary.Metrics["nodes"]
		if diff := cmp.Diff(few.Summary.Metrics, all.Summary.Metrics, rounding); diff != "" || few.Summary.Metrics["age_within_100m_ms"] == 0 {
			t.Errorf("%s: %v\n%s", radio, few.Summary.Metrics, diff)
		}
		for _, table := range []string{"pdr", "latency", "gap", "age", "arrival", "update_distance", "loss_runs"} {
			if diff := cmp.Diff(few.Table(table), all.Table(table), rounding); diff != "" {
				t.Errorf("%s, %s:\n%s", radio, table, diff)
			}
		}
	}
}

func TestTheAgeWithin100mIsThatOfAShortRunInALongOne(t *testing.T) {
	const q, period, limit = 0.97, 100.0, 2000.0 // ms
	// A silence outlasts k periods with the chance q^k, and over the k-th the age rises by one period.
	want, chance := 0.0, 1.0
	for range int(limit / period) {
		want, chance = want+period*chance*(1+q)/2, chance*q
	}
	for _, duration := range []string{"6s", "40s"} {
		r := run(t, emptyScenario(t), "duration="+duration, "mobility={model: highway, vehicles: 60, length_m: 80, speed_kmh: 0}", "beacon.bytes=1",
			fmt.Sprintf("radio={reception: {model: table, levels_db: [0, 60], error_rates: [%v, %[1]v]}}", q))
		near(t, "age over "+duration, r.Summary.Metrics["age_within_100m_ms"], want, 0.025*want)
	}
}

func TestTheAgeWithin100mCountsPairsThatNeverHearEachOther(t *testing.T) {
	nodes := write(t, "nodes.csv", "id,x,y\na,0,0\nb,90,0\nfar,300,0\nfarther,410,0\n")
	age := func(reach string) float64 {
		return run(t, nodes, "duration=5s", "radio={propagation: {model: disk, range_m: "+reach+"}, reception: collision}").Summary.Metrics["age_within_100m_ms"]
	}
	near(t, "age out of reach", age("50"), 2000, 1e-6)
	near(t, "age in reach", age("95"), 50, 1)
}

func TestASendersTimeOutsideTheAreaIsNoGap(t *testing.T) {
	trace := write(t, "trace.csv", "time,id,x,y\n0,car,0,0\n4,car,80,0\n8,car,0,0\n")
	r := run(t, trace, "groups=[{role: listener, at: [{y_m: 5}]}]", "results.area={of: senders, min_x_m: -9, max_x_m: 30, min_y_m: -9, max_y_m: 9}")
	near(t, "mean gap", r.Summary.Metrics["gap_mean_ms"], 100, 0.1)
}
