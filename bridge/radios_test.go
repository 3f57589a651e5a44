package bridge_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/results"
)

// pair is a sender and a listener that it reaches at a level, and nobody else.
func pair(t *testing.T, level float64, sender, listener string, set ...string) *results.Run {
	return run(t, emptyScenario(t), append([]string{
		"duration=2s", "equipped=0", "radio.propagation={model: log-distance, exponent: 2, loss_at_1m_db: 60}",
		fmt.Sprint("beacon.power.dbm=", level+80), "results.receivers=[listener]",
		fmt.Sprintf("groups=[{name: sender, at: [{}], %s}, {name: listener, role: listener, at: [{x_m: 10}], %s}]", sender, listener),
	}, set...)...)
}

func TestOnlyPairsThatCanUnderstandEachOtherAreExpected(t *testing.T) {
	const p, bd, lte, nr = "mac: csma", "radio: {standard: 802.11bd}", "mac: lte-v2x", "mac: nr-v2x"
	const repeating, elsewhere = "radio: {standard: 802.11bd, bd: {repetitions: 1}}", "mac: lte-v2x, radio: {channel: 1}"
	understood := [][2]string{{p, bd}, {p, repeating}, {bd, repeating}, {repeating, p}, {repeating, bd}}
	all := []string{p, bd, repeating, lte, nr, elsewhere}
	for _, from := range all {
		for _, to := range all {
			m := pair(t, -60, from, to).Summary.Metrics
			if from == to || slices.Contains(understood, [2]string{from, to}) {
				if m["pdr"] != 1 || m["messages"] != 20 {
					t.Errorf("%s to %s: %v", from, to, m)
				}
			} else if share, ok := m["compatible_share"]; !ok || share != 0 || m["frames_received"] != 0 {
				t.Errorf("%s to %s: %v", from, to, m)
			}
		}
	}
}

func TestWhatEachTechnologySensesOfTheOther(t *testing.T) {
	const slot, frame = 13.0 / 14 / 100, 0.36 / 100 // shares of the time
	for _, c := range []struct {
		level            float64
		sender, listener string
		busy             float64
	}{
		{-64, "mac: lte-v2x", "mac: csma", slot},
		{-66, "mac: lte-v2x", "mac: csma", 0},
		{-60, "mac: lte-v2x", "radio: {channel: 1}", 0},
		{-84, "mac: csma", "mac: csma", frame - 0.004/100},
		// Averaged over 929 µs, a frame is 4.1 dB weaker, and a subchannel has a fifth of it. The noise adds 0.7 dB.
		{-83, "mac: csma", "mac: lte-v2x", 0.01},
		{-84.5, "mac: csma", "mac: lte-v2x", 0},
	} {
		m := pair(t, c.level, c.sender, c.listener, "groups.sender.beacon.period.every=100ms", "seed=3", "groups.0.at.0.id=a").Summary.Metrics
		if math.Abs(m["channel_busy_ratio"]-c.busy) > 0.06*c.busy {
			t.Errorf("%v: busy %v", c, m["channel_busy_ratio"])
		}
	}
}

func TestASidelinkThatCSMACannotSenseIsAHiddenSender(t *testing.T) {
	// The sidelink fills nearly every slot, at −72 dBm for the sender. It is 10 dB above the sender at the listener.
	r := pair(t, -70, "mac: csma", "mac: csma", "results.senders=[sender]", "beacon.enabled=true", "groups=[{name: sender, at: [{x_m: 20}]},"+
		"{name: listener, role: listener, at: [{x_m: 10}]}, {at: [{x_m: 7}], mac: {model: nr-v2x}, beacon: {period: {every: 1ms}}}]")
	if hidden, sensed := sum(r.Table("pdr").Numbers("lost_interference_hidden")), sum(r.Table("pdr").Numbers("lost_interference_sensed")); hidden < 15 || sensed > 0 {
		t.Errorf("%v hidden and %v sensed", hidden, sensed)
	}
}

func TestATimeSplitKeepsTheTechnologiesApart(t *testing.T) {
	sets := []string{"duration=2.5s", "radio.time_split={superframe: 25ms, sidelink: 10ms}", "results.send_times_nodes=200", "results.send_times_rows=100000"}
	for _, qos := range []string{"mac.qos=false", "mac.qos=true"} {
		r := run(t, "coexistence", append(sets, qos)...)
		for view, part := range map[string][2]float64{"lte-v2x": {0, 9}, "802-11p": {10, 25 - 0.432}} {
			var phases []float64
			for _, offset := range r.Table(view + ".send_times").Numbers("offset_ms") {
				phases = append(phases, math.Mod(offset, 25))
			}
			if first, last := slices.Min(phases), slices.Max(phases); first < part[0] || first > part[0]+0.2 || last > part[1]+1e-6 || last < part[1]-0.3 {
				t.Errorf("%s: frames of %s start from %v to %v ms", qos, view, first, last)
			}
		}
		if dropped := r.Summary.Metrics["messages_dropped"]; dropped != 0 {
			t.Errorf("%s: %v dropped", qos, dropped)
		}
	}
}

func TestATechnologyOnAnotherChannelChangesNothing(t *testing.T) {
	apart := run(t, "coexistence", "duration=3s", "groups.sidelink.radio.channel=1")
	shared := run(t, "coexistence", "duration=3s")
	for view, silence := range map[string]string{"lte-v2x": "beacon.enabled=false", "802-11p": "groups.sidelink.beacon.enabled=false"} {
		alone := run(t, "coexistence", "duration=3s", "groups.sidelink.beacon.enabled=true", silence)
		if diff := cmp.Diff(alone.Table(view+".pdr"), apart.Table(view+".pdr")); diff != "" {
			t.Errorf("%s:\n%s", view, diff)
		}
		if with, without := shared.Summary.Metrics[view+".pdr"], alone.Summary.Metrics[view+".pdr"]; with > without-0.02 {
			t.Errorf("%s delivers %.3f on a shared channel, and %.3f alone", view, with, without)
		}
	}
}

func TestRunsOfLossesAreGeometricWhereLossesAreIndependent(t *testing.T) {
	const lte = "mac: {model: lte-v2x, data_errors: {levels_db: [0, 1], error_rates: [0.5, 0.5]}}"
	r := pair(t, -60, lte, lte, "duration=600s")
	runs, m := r.Table("loss_runs"), r.Summary.Metrics
	if shares := runs.Numbers("cumulative_share")[:3]; !cmp.Equal(shares, []float64{0.5, 0.75, 0.875}, cmpopts.EquateApprox(0, 0.035)) ||
		math.Abs(m["loss_run_mean"]-2) > 0.12 || math.Abs(m["loss_run_p99"]-7) > 1 {
		t.Errorf("shares %v, mean %v, 99th percentile %v", shares, m["loss_run_mean"], m["loss_run_p99"])
	}
}

func TestHalfDuplexAndTheGridFollowFromTheLoad(t *testing.T) {
	r := run(t, "nr-v2x", "duration=4s", "mac.scheduling=dynamic", "mac.selection=random", "mac.numerology=1", "results.range_m=100")
	m := r.Summary.Metrics
	// A packet takes both subchannels of one slot in 200.
	if got := []float64{m["lost_half_duplex_share"], m["channel_occupancy_ratio"]}; !cmp.Equal(got, []float64{0.005, 0.005}, cmpopts.EquateApprox(0.2, 0)) {
		t.Errorf("half duplex and occupancy: %v", got)
	}
	if cells := sum(r.Table("resource_grid").Numbers("senders")); math.Abs(cells-2*200) > 50 {
		t.Errorf("%v subchannels were used in 100 ms", cells)
	}
}

func TestRadiosThatCannotBeAreRefused(t *testing.T) {
	for sets, want := range map[string]string{
		"mac={model: lte-v2x, mcs: 21}":                                     "mac.mcs: the highest is 20",
		"mac={model: lte-v2x, interval: 30ms}":                              "mac.interval: 30ms cannot be announced",
		"mac={model: nr-v2x, numerology: 2, subchannel_rb: 12}":             "mac.subchannel_rb: 12 do not fit",
		"mac=lte-v2x;beacon.bytes=3000":                                     "hold 2577 at MCS 20",
		"mac=dtdma;radio.standard=802.11bd":                                 "802.11bd needs csma",
		"radio={standard: 802.11bd, bd: {mcs: 15}};beacon.bytes=3000":       "a frame would last",
		"radio.time_split.superframe=20ms":                                  "needs a sidelink group and an 802.11 group",
		"mac=t109;groups=[{mac: lte-v2x}];radio.time_split.superframe=20ms": "only csma",
		"groups=[{mac: {model: nr-v2x, bandwidth_mhz: 20}}]":                "cannot share a channel",
		"mac=nr-v2x;groups=[{mac: {numerology: 1}}]":                        "the same resource pool",
		"network=ns3;mac=lte-v2x":                                           "cannot model lte-v2x",
		"network=ns2;groups=[{share: 0.5, mac: nr-v2x}]":                    "cannot model nr-v2x",
		"network=ns3;radio.standard=802.11bd":                               "cannot model 802.11bd",
		"network=ns2;groups=[{share: 0.5, radio: {channel: 1}}]":            "groups.0.radio.channel",
	} {
		if _, err := bridge.Load("highway", strings.Split(sets, ";")...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", sets, err)
		}
	}
}

func TestAnyMixOfRadiosGivesTheSameResultOnAnyThreadCount(t *testing.T) {
	radios := []string{
		"mac: csma", "radio: {standard: 802.11bd}", "radio: {standard: 802.11bd, bd: {repetitions: 2}}", "mac: lte-v2x, radio: {channel: 1}",
		"mac: {model: lte-v2x, transmissions: 2, congestion: etsi, one_shot: {enabled: true}}, beacon: {bytes: 700, packet_bytes: 300}",
		"mac: {model: nr-v2x, numerology: 1, transmissions: 3, preemption: true}, beacon: {class: voice, period: cam}",
		"mac: {model: nr-v2x, numerology: 1, preemption: true, latency: 20ms}",
	}
	rapid.Check(t, func(rt *rapid.T) {
		first, second := rapid.SampledFrom(radios).Draw(rt, "first"), rapid.SampledFrom(radios).Draw(rt, "second")
		sets := []string{
			"duration=400ms", "mobility={model: test-turnover, lifetime_steps: 3}", fmt.Sprint("mobility.vehicles=", rapid.IntRange(2, 100).Draw(rt, "vehicles")),
			fmt.Sprint("seed=", rapid.Uint64().Draw(rt, "seed")), fmt.Sprintf("groups=[{share: 0.4, %s}, {share: 0.6, %s}]", first, second),
			"radio.propagation=" + rapid.SampledFrom([]string{"log-distance", "tr37885"}).Draw(rt, "propagation"),
		}
		if strings.Contains(first, "model:") && rapid.Bool().Draw(rt, "split") {
			sets = append(sets, "radio.time_split.superframe=10ms")
		}
		s, err := bridge.Load("highway", sets...)
		if err != nil {
			rt.Fatal(err)
		}
		var runs [2]*results.Run
		for i := range runs {
			if runs[i], err = s.Run(t.Context(), bridge.Options{Threads: 1 + 2*i}); err != nil {
				rt.Fatal(err)
			}
		}
		if diff := cmp.Diff(runs[0], runs[1], cmpopts.EquateNaNs()); diff != "" {
			rt.Fatal(diff)
		}
		weak, busy := append(runs[0].Table("pdr").Numbers("lost_too_weak"), 0), runs[0].Summary.Metrics["channel_busy_ratio"]
		if slices.Min(weak) < 0 || busy < 0 || busy > 1 {
			rt.Fatalf("the losses that remain are %v, and the busy ratio is %v", weak, busy)
		}
	})
}
