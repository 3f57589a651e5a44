package app_test

import (
	"errors"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/v2xbridge/v2xbridge/adapters/ns3"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/sim"
)

// onHighway turns the built-in emergency scenario into one that needs no SUMO.
func onHighway(road string, set ...string) []string {
	return append([]string{"mobility={model: highway, " + road + "}", "groups=[]", "results.traffic=false", "apps.0.sources=[v0]", "apps.0.make_way.enabled=false"}, set...)
}

// combinations returns the settings of the nine combinations and the switch.
func combinations() map[string][]string {
	all := map[string][]string{"switch": {"apps.0.switch.enabled=true"}}
	for _, interval := range []string{"sdrp", "rmdp", "crcp"} {
		for _, repair := range []string{"afdp", "rmtp", "srm"} {
			all[interval+"+"+repair] = []string{"apps.0.interval.model=" + interval, "apps.0.repair.model=" + repair}
		}
	}
	return all
}

// A small group with deep fading and little relaying, so that much is left to repair.
var fadingGroup = onHighway("length_m: 400, lanes: 1, vehicles: 10, speed_kmh: 0",
	"duration=40s", "beacon.enabled=false", "radio.fading.m=1",
	"apps.0.messages=10", "apps.0.bytes=10000", "apps.0.lifetime=1m", "apps.0.suppress_after=1")

func TestEveryCombinationRepairsOverTheRadio(t *testing.T) {
	if got := metrics(t, "emergency", append(fadingGroup, "apps.0.repair.model=none")...)["dissemination_delivery_ratio"]; got > 0.9 {
		t.Fatalf("delivery is %v without repair, so there is little to test", got)
	}
	for name, set := range combinations() {
		t.Run(name, func(t *testing.T) {
			set = append(set, fadingGroup...)
			first := run(t, "emergency", set...)
			if m := first.Summary.Metrics; m["dissemination_messages_received"] != 90 {
				t.Errorf("%v deliveries of %v messages to nine vehicles", m["dissemination_messages_received"], m["dissemination_messages_sent"])
			}
			if diff := cmp.Diff(first.Summary, run(t, "emergency", set...).Summary); diff != "" {
				t.Errorf("a second run differs: %s", diff)
			}
		})
	}
}

func TestApplicationsRunOverNS3(t *testing.T) {
	if _, err := ns3.Find(t.Context()); err != nil {
		testenv.Missing(t, "libns3-dev")
	}
	for _, repair := range []string{"afdp", "rmtp", "srm"} {
		m := metrics(t, "emergency", append(fadingGroup, "network.model=ns3", "apps.0.repair.model="+repair)...)
		if m["dissemination_messages_received"] != 90 || m["dissemination_retries_per_message"] == 0 {
			t.Errorf("%s: %v of 90 deliveries, with %v repairs a message", repair, m["dissemination_messages_received"], m["dissemination_retries_per_message"])
		}
	}

	// One frame over one quiet hop reaches the application at most a lookahead late.
	hop := onHighway("length_m: 50, lanes: 1, vehicles: 2, speed_kmh: 70", "duration=20s", "beacon.enabled=false", "apps.0.bytes=500", "apps.0.repair.model=none")
	native := metrics(t, "emergency", hop...)["dissemination_delay_median_s"]
	over := metrics(t, "emergency", append(hop, "network={model: ns3, lookahead: 2ms}")...)["dissemination_delay_p95_s"]
	const backoff = 0.0003 // a DIFS and 15 slots
	if late := over - native; native == 0 || late < -backoff || late > 0.002+backoff {
		t.Errorf("delay %v s over ns-3 and %v s natively", over, native)
	}
}

func TestSourcesInGroupsKeepTheirOwnTerms(t *testing.T) {
	const group = "groups=[{ids: [v1], apps: [{model: dissemination, sources: [v1], bytes: 7000, messages: 3, repair: {model: srm}}]}]"
	m := metrics(t, "emergency", onHighway("length_m: 100, vehicles: 6, speed_kmh: 0", "duration=15s", "apps.0.messages=4", group)...)
	if got := m["dissemination_messages_received"]; got != (3+4)*5 {
		t.Errorf("%v deliveries of seven messages to five vehicles", got)
	}
	if _, err := bridge.Load("emergency", "apps=[{model: dissemination}, {model: dissemination, bytes: 7000}]"); !errors.Is(err, sim.ErrInput) {
		t.Errorf("two on one node: %v", err)
	}
}

// The expected counts follow from the rules. SDRP waits 0.75 s on average. Under
// RMDP two neighbours give T = α + 2β, and the paper's table 3 has 121 messages.
func TestThePapersPlatoons(t *testing.T) {
	sdrp := metrics(t, "testdata/platoons.yaml")
	rmdp := metrics(t, "testdata/platoons.yaml", "apps.0.interval.model=rmdp")
	for _, c := range []struct {
		name            string
		got, want, give float64
	}{
		{"SDRP's messages", sdrp["dissemination_messages_sent"], 30.8 / 0.75, 4},
		{"SDRP's delivery", sdrp["dissemination_delivery_ratio"], 0.5, 0.08},
		{"RMDP's messages", rmdp["dissemination_messages_sent"], 30.8 / 0.26, 12},
		{"RMDP's throughput", rmdp["dissemination_throughput_kbps"], rmdp["dissemination_messages_received"] * 80 / 30.8, 1},
	} {
		if !(math.Abs(c.got-c.want) <= c.give) {
			t.Errorf("%s: %.2f, want %.2f ± %v", c.name, c.got, c.want, c.give)
		}
	}
}

func BenchmarkDissemination500(b *testing.B) {
	const simulated = 10
	for name, set := range combinations() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run(b, "emergency", onHighway("length_m: 3000, vehicles: 500, speed_kmh: 70", append(set, "duration=10s")...)...)
			}
			b.ReportMetric(simulated*float64(b.N)/b.Elapsed().Seconds(), "×real-time")
		})
	}
}
