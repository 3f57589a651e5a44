package dissemination

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/v2xbridge/v2xbridge/app/internal/apptest"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestLimits(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*terms)
		want   []float64 // deliveries along a row in which each vehicle hears only the next
	}{
		"none":     {func(*terms) {}, []float64{1, 1, 1, 1}},
		"one hop":  {func(t *terms) { t.Hops = 1 }, []float64{1, 0, 0, 0}},
		"hops":     {func(t *terms) { t.Hops = 3 }, []float64{1, 1, 1, 0}},
		"area":     {func(t *terms) { t.Area = 450 }, []float64{1, 1}},
		"lifetime": {func(t *terms) { t.Lifetime = 6 * time.Millisecond }, []float64{1, 0, 0, 0}},
	} {
		for protocol, repair := range protocols {
			t.Run(name+"/"+protocol, func(t *testing.T) {
				s := using(repair)
				s.Messages = 1
				c.change(&s.Terms)
				w := place(1, s, row(5, 200))
				w.RunUntil(10 * time.Second)
				if diff := cmp.Diff(c.want, w.Finish().Table("dissemination_vehicles").Numbers("received")); diff != "" {
					t.Error(diff)
				}
				for _, m := range w.Sent {
					f, ok := m.Payload.(*fragment)
					if w.Hosts[m.From-1].Start.Pos.X > s.Terms.Area || ok && (f.hops > f.Hops || m.Created >= f.expires()) {
						t.Errorf("vehicle %d sent %+v beyond the limits", m.From, m.Payload)
					}
				}
			})
		}
	}
}

func TestDuplicatesAreNotRelayed(t *testing.T) {
	for copies, want := range map[int]float64{0: 40, 1: 0, 3: 2} {
		s := using(noRepair{})
		s.Messages, s.Copies, s.Terms.Bytes = 1, copies, 100
		w := place(1, s, row(41, 1))
		w.RunUntil(5 * time.Second)
		if got := w.Finish().Table("dissemination_frames").Numbers("frames"); !slices.Equal(got, []float64{1, want, 0, 0, 0}) {
			t.Errorf("suppress_after %d: frames by purpose %v, want %v relays", copies, got, want)
		}
	}
}

func TestWithoutRepairAMessageNeedsEveryFragment(t *testing.T) {
	s := using(noRepair{})
	s.Messages, s.Terms.Hops, s.Terms.Bytes = 400, 1, 9500
	w := place(1, s, row(11, 10))
	loseAtRandom(w, 0.1)
	w.RunUntil(201 * time.Second)
	got := w.Finish().Summary.Metrics
	if want := math.Pow(0.9, 10); math.Abs(got["dissemination_delivery_ratio"]-want) > 0.025 {
		t.Errorf("delivery %v, want 0.9¹⁰ = %.3f", got["dissemination_delivery_ratio"], want)
	}
	if want := (9500 + 10*headerBytes) / 9500.0; math.Abs(got["dissemination_overhead"]-want) > 1e-9 {
		t.Errorf("overhead %v, want %v", got["dissemination_overhead"], want)
	}
}

// A source at 20 m/s passes a vehicle that stands 900 m ahead. It is in reach from 30 s to 60 s.
func TestMetricsOfOnePass(t *testing.T) {
	s := using(noRepair{})
	s.Interval, s.Terms.Hops = steady(time.Second), 1
	w := &apptest.World{Range: reach}
	w.Add("emergency", control.Motion{Speed: 20, Heading: 90}, s)
	w.Add("car", control.Motion{Pos: sim.Point{X: 900}}, s)
	w.RunUntil(90 * time.Second)
	first := 30 + w.Sent[0].Created.Seconds()
	want := map[string]float64{
		"messages_sent": 90, "messages_received": 30, "delivery_ratio": 1.0 / 3, "reached_ratio": 1,
		"throughput_kbps": 30 * 16 / 90.0, "overhead": 1.048, "retries_per_message": 0,
		"delay_median_s": 0.0029, "delay_p95_s": 0.0029,
		"within_10m_ratio": 1, "every_10m_ratio": 0.5, // one message for every 20 m
		"warned_ratio": 1, "warning_median_s": 43.8 - first, "warning_p5_s": 43.8 - first,
	}
	got := map[string]float64{}
	for name, value := range w.Finish().Summary.Metrics {
		got[name[len("dissemination_"):]] = value
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0.02, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestOnlyVehiclesAheadOnTheRouteMakeWay(t *testing.T) {
	s := using(noRepair{})
	s.MakeWay.Enabled = true
	w := place(1, s, row(1, 0))
	w.Hosts[0].Way = []sim.Point{{X: -500}, {X: 150}, {X: 150, Y: 500}}
	want := map[*apptest.Host]bool{w.Hosts[0]: false}
	for _, c := range []struct {
		id            string
		x, y, heading float64
		yields        bool
	}{
		{"ahead", 120, 3, 90, true}, {"round the corner", 147, 100, 0, true}, {"past the turn", 200, 0, 90, false},
		{"far ahead", 150, 200, 0, false}, {"behind", -5, 0, 90, false},
		{"oncoming", 100, 5, 270, false}, {"crossing", 100, 0, 0, false}, {"next street", 100, 50, 90, false},
	} {
		want[w.Add(c.id, control.Motion{Pos: sim.Point{X: c.x, Y: c.y}, Heading: c.heading}, s)] = c.yields
	}
	w.RunUntil(3 * time.Second)
	for h, yields := range want {
		if got := len(h.Commands) > 0; got != yields {
			t.Errorf("%s made way: %v", h.ID(), got)
		}
	}
}

func TestSwitchFollowsTheTable(t *testing.T) {
	// The source's own frames are lost by all at once, or by each on its own.
	lose := func(shared bool) func(*mac.Message, *apptest.Host) bool {
		return func(m *mac.Message, to *apptest.Host) bool {
			f, ok := m.Payload.(*fragment)
			if !ok || f.turn == 0 {
				return false
			}
			key := sim.Key(f.packet())
			if !shared {
				key = key.With(to.ID())
			}
			return key.With("loss").Uniform() < 0.15
		}
	}
	for _, c := range []struct {
		kmh      float64
		vehicles int
		shared   bool
		want     choice
	}{
		{70, 20, false, choice{"fast", "near_receiver"}},
		{70, 20, true, choice{"fast", "near_sender"}},
		{70, 120, true, choice{"fast", "many"}},
		{50, 20, false, choice{"slow", "near_receiver"}},
		{50, 20, true, choice{"slow", "near_sender"}},
		{20, 120, false, choice{"slow", "many"}},
		{70, 5, false, choice{"sparse", "near_receiver"}},
		{20, 5, true, choice{"sparse", "near_sender"}},
	} {
		s := using(nil)
		s.Switch.Enabled, s.Terms.Bytes = true, 10000
		s.Switch.Sparse, s.Switch.Fast, s.Switch.Slow = steady(300*time.Millisecond), steady(200*time.Millisecond), steady(500*time.Millisecond)
		w := place(1, s, row(c.vehicles, 2))
		for _, h := range w.Hosts {
			h.Start.Speed = c.kmh * sim.KMH
		}
		w.Lose = lose(c.shared)
		w.RunUntil(9 * time.Second)

		source := w.Hosts[0].App.(*node)
		if got := source.switcher.choice; got != c.want {
			t.Errorf("%+v: chose %v", c, got)
		}
		rule := map[string]control.PeriodModel{"sparse": s.Switch.Sparse, "fast": s.Switch.Fast, "slow": s.Switch.Slow}[c.want.interval]
		firsts := sent(w, func(m mac.Message, f *fragment) bool { return m.From == 1 && f.turn > 0 && f.index == 0 })
		newer, older := firsts[len(firsts)-1].Payload.(*fragment), firsts[len(firsts)-2].Payload.(*fragment)
		if got := newer.created - older.created; steady(got) != rule {
			t.Errorf("%+v: messages are %v apart", c, got)
		}
		repair := map[string]Repair{"many": defaultRMTP, "near_sender": defaultSRM, "near_receiver": defaultAFDP}[c.want.repair]
		if got := w.Hosts[1].App.(*node).streams[1].newest.repair; got != repair {
			t.Errorf("%+v: a receiver uses %T", c, got)
		}
	}
}
