package app_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestFlowsAreWhatApplicationsCount(t *testing.T) {
	for _, model := range []string{"csma", "dtdma", "nr-v2x"} {
		t.Run(model, func(t *testing.T) {
			var sent, received float64
			var delay sim.Time
			run := runScript(t, func(n app.Node) {
				n.Listen(7, func(r *app.Reception) {
					received++
					delay += n.Now() - r.Sent
				})
				if n.ID() == "a" {
					n.Every(200*time.Millisecond, func() {
						sent++
						n.Unicast("b", 7, 100, nil)
					})
					n.Every(time.Second, func() { n.Broadcast(8, 100, nil) })
				}
			}, slices.Concat(trio, []string{"mac=" + model, "duration=20s", "results.warm_up=0s", "radio.propagation.loss_at_1m_db=68", "radio.fading={model: log-normal, sigma_db: 20}"})...)
			if received == 0 || received == sent {
				t.Fatalf("%v of %v arrived, which tests too little", received, sent)
			}
			for name, want := range map[string]float64{
				"flow_count": 1, "flow_sent": sent, "flow_received": received, "flow_received_bytes": 100 * received,
				"flow_delay_mean_ms": 1000 * delay.Seconds() / received, "flow_hops_mean": 1,
			} {
				if got := run.Summary.Metrics[name]; math.Abs(got-want) > 1e-9 {
					t.Errorf("%s is %v, want %v", name, got, want)
				}
			}
			if row := run.Table("flows").Rows[0]; row[1] != "a" || row[2] != "b" || row[5] != 7.0 {
				t.Errorf("the flow is %v", row)
			}
		})
	}
}

func TestAUsersFlowsKeepTheirNames(t *testing.T) {
	run := runScript(t, func(n app.Node) {
		if n.ID() == "a" {
			n.After(time.Millisecond, func() { n.Unicast("c", 7, 100, nil) })
			n.Count("flow_sent", 42)
			n.Record("flows", "lane", 3)
		}
	}, trio...)
	if m := run.Summary.Metrics; m["flow_sent"] != 42 || m["v2xbridge_flow_sent"] != 1 {
		t.Errorf("the metrics are %v", m)
	}
	for table, column := range map[*results.Table]string{run.Table("flows"): "lane", run.Table("v2xbridge_flows"): "delivery"} {
		if len(table.Numbers(column)) != 1 {
			t.Errorf("%v lacks %s", table, column)
		}
	}
}
