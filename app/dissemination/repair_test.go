package dissemination

import (
	"fmt"
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/v2xbridge/v2xbridge/app/internal/apptest"
	_ "github.com/v2xbridge/v2xbridge/internal/testenv/seeded"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/sim"
)

const reach = 300.0

var protocols = map[string]Repair{"afdp": defaultAFDP, "rmtp": defaultRMTP, "srm": defaultSRM}

// steady is an interval rule without chance.
type steady sim.Time

func (s steady) NewPeriod(control.Node) control.Period { return s }
func (s steady) Period() sim.Time                      { return sim.Time(s) }
func (s steady) Poll() (bool, sim.Time)                { return true, sim.Time(s) }

func using(repair Repair) settings {
	s := defaults()
	s.Interval, s.Repair = steady(500*time.Millisecond), repair
	return s
}

// place stands vehicles at the points. The first is the source.
func place(seed uint64, s settings, points []sim.Point) *apptest.World {
	w := &apptest.World{Seed: sim.Key(seed), Range: reach}
	for i, p := range points {
		id := fmt.Sprint(i)
		if i == 0 {
			id = "emergency"
		}
		w.Add(id, control.Motion{Pos: p, Heading: 90}, s)
	}
	return w
}

func row(n int, spacing float64) []sim.Point {
	points := make([]sim.Point, n)
	for i := range points {
		points[i].X = float64(i) * spacing
	}
	return points
}

// connected draws a group in which each vehicle is within reach of an earlier one.
func connected(t *rapid.T) []sim.Point {
	points := []sim.Point{{}}
	for range rapid.IntRange(1, 11).Draw(t, "receivers") {
		from := points[len(points)-1-rapid.IntRange(0, len(points)-1).Draw(t, "neighbour")]
		step := sim.Direction(rapid.Float64Range(0, 360).Draw(t, "heading")).Scale(reach - rapid.Float64Range(1, reach).Draw(t, "slack"))
		points = append(points, from.Add(step))
	}
	return points
}

func loseAtRandom(w *apptest.World, share float64) {
	random := w.Seed.With("loss").Stream()
	w.Lose = func(*mac.Message, *apptest.Host) bool { return random.Float64() < share }
}

func sent[F any](w *apptest.World, keep func(mac.Message, F) bool) (frames []mac.Message) {
	for _, m := range w.Sent {
		if f, ok := m.Payload.(F); ok && (keep == nil || keep(m, f)) {
			frames = append(frames, m)
		}
	}
	return frames
}

func repairs(w *apptest.World) []mac.Message {
	return sent(w, func(_ mac.Message, f *fragment) bool { return f.turn == 0 })
}

func TestEveryMessageArrivesOnceDespiteLoss(t *testing.T) {
	cases := map[string]settings{}
	for name, repair := range protocols {
		cases[name] = using(repair)
	}
	// With these thresholds, the source changes protocol again and again.
	restless := using(nil)
	restless.Switch.Enabled, restless.Switch.Every = true, 700*time.Millisecond
	restless.Switch.ManyFrom, restless.Switch.SharedAbove = 3, 0.3
	cases["switch"] = restless

	for name, s := range cases {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			s.Messages = rapid.IntRange(1, 8).Draw(t, "messages")
			s.Copies = rapid.IntRange(0, 3).Draw(t, "suppress after")
			s.Terms.Bytes = rapid.IntRange(1, 5000).Draw(t, "bytes")
			s.Terms.Hops, s.Terms.Area, s.Terms.Lifetime = 255, 1e4, time.Hour
			w := place(rapid.Uint64().Draw(t, "seed"), s, connected(t))
			loseAtRandom(w, 0.3)

			pairs := func() []listedPair { return w.Hosts[0].App.(*node).recorder.listed }
			for done := false; !done && w.Now() < s.Terms.Lifetime; {
				w.RunUntil(w.Now() + 10*time.Second)
				done = true
				for _, p := range pairs() {
					done = done && int(p.received) >= s.Messages
				}
			}
			w.RunUntil(w.Now() + 5*time.Second) // for any duplicate to show
			if len(pairs()) != len(w.Hosts)-1 {
				t.Fatalf("%d of %d receivers were measured", len(pairs()), len(w.Hosts)-1)
			}
			for _, p := range pairs() {
				if int(p.received) != s.Messages {
					t.Errorf("vehicle %s got %d deliveries of %d messages", p.vehicle, p.received, s.Messages)
				}
			}
		}))
	}
}

// footprint counts everything that a node keeps for each message, packet or neighbour.
func footprint(n *node) int {
	items := len(n.waiting)
	for _, s := range n.streams {
		items += 1 + len(s.outbox)
		for _, r := range s.records {
			items += 1 + len(r.turns)
		}
		switch m := s.repairer.(type) {
		case *rmtpMember:
			items += len(m.members) + len(m.wants)
		case *srmMember:
			items += len(m.recoveries)
		}
	}
	return items
}

func TestMemoryIsBoundedByTheLifetime(t *testing.T) {
	for name, repair := range protocols {
		t.Run(name, func(t *testing.T) {
			s := using(repair)
			s.Messages = 600
			w := place(1, s, row(8, 120))
			loseAtRandom(w, 0.3)
			// A message outlives its 3 s by at most another lifetime as a placeholder. For each
			// there is a record, a place in the relay queue, four neighbours, and two packets in two lists.
			const bound = 2 * 6 * (1 + 1 + 4 + 2*2)
			for w.Now() < 310*time.Second {
				w.RunUntil(w.Now() + 100*time.Millisecond)
				for _, h := range w.Hosts {
					if items := footprint(h.App.(*node)); items > bound {
						t.Fatalf("at %v vehicle %s keeps %d items", w.Now(), h.ID(), items)
					}
				}
			}
			frames := len(w.Sent)
			w.RunUntil(w.Now() + time.Minute)
			for _, h := range w.Hosts {
				if items := footprint(h.App.(*node)); items > 0 || len(w.Sent) > frames {
					t.Errorf("after the last message vehicle %s keeps %d items, and %d more frames were sent", h.ID(), items, len(w.Sent)-frames)
				}
			}
			for _, got := range w.Finish().Table("dissemination_vehicles").Numbers("received") {
				if got > 600 || got < 400 {
					t.Errorf("%v deliveries of 600 messages", got)
				}
			}
		})
	}
}

// shareLoss sends one message to a group in reach of each other. Those that miss lose its first fragment.
func shareLoss(t *testing.T, seed uint64, repair Repair, members int, miss func(*apptest.Host) bool) *apptest.World {
	t.Helper()
	s := using(repair)
	s.Messages, s.Terms.Hops = 1, 1
	w := place(seed, s, row(members+1, 1))
	w.Lose = func(m *mac.Message, to *apptest.Host) bool {
		f, ok := m.Payload.(*fragment)
		return ok && f.turn > 0 && f.index == 0 && miss(to)
	}
	w.RunUntil(4 * time.Second)
	if got := w.Finish().Summary.Metrics["dissemination_delivery_ratio"]; got != 1 {
		t.Errorf("delivery %v", got)
	}
	return w
}

func everyone(*apptest.Host) bool { return true }

func TestSRMSuppressesRequests(t *testing.T) {
	const members, seeds = 100, 100
	requests := 0
	for seed := range uint64(seeds) {
		w := shareLoss(t, seed, defaultSRM, members, everyone)
		n := len(sent[*request](w, nil))
		requests += n
		if n > 5 || len(repairs(w)) != 1 {
			t.Errorf("seed %d: %d requests and %d repairs for one loss", seed, n, len(repairs(w)))
		}
	}
	// Of G timers spread evenly over a width, 1 + (G−1)·latency/width fire before the first request is heard.
	latency := 64 * time.Microsecond // 12 bytes at 6 Mb/s
	want := 1 + (members-1)*latency.Seconds()/(defaultSRM.C2*defaultSRM.HopDelay.Seconds())
	if got := float64(requests) / seeds; math.Abs(got-want) > 0.1 {
		t.Errorf("%.2f requests for one shared loss, want %.2f", got, want)
	}

	deterministic := defaultSRM
	deterministic.C2 = 0
	if n := len(sent[*request](shareLoss(t, 1, deterministic, members, everyone), nil)); n != members {
		t.Errorf("%d requests without a random wait, want one from each of %d", n, members)
	}
}

func TestSRMBacksOffExponentially(t *testing.T) {
	p := defaultSRM
	p.C2 = 0
	s := using(p)
	s.Messages, s.Terms.Lifetime = 1, 10*time.Second
	w := place(1, s, row(2, 10))
	w.Lose = func(m *mac.Message, _ *apptest.Host) bool {
		f, ok := m.Payload.(*fragment)
		return ok && f.index == 0
	}
	w.RunUntil(10 * time.Second)
	requests := sent[*request](w, nil)
	for i, factor := range []sim.Time{2, 4, 8, 16, 32, 32} {
		if got, want := requests[i+1].Created-requests[i].Created, factor*2*p.HopDelay; got != want {
			t.Errorf("wait %d is %v, want %v", i+1, got, want)
		}
	}
}

// In ns-2 a member that lacked a packet ignores requests for three delays to the source, and a repairer for three to the requester.
func TestSRMHoldsDownByTheDelayToTheSourceOrTheRequester(t *testing.T) {
	s := using(defaultSRM)
	s.Messages, s.Terms.Lifetime = 1, time.Minute
	w := place(1, s, row(5, 200))
	w.Lose = func(m *mac.Message, to *apptest.Host) bool {
		f, ok := m.Payload.(*fragment)
		return ok && f.turn > 0 && f.index == 0 && to.Address() == 5
	}
	held := map[int]sim.Time{} // by hops from the source
	for w.Now() < 10*time.Second {
		w.RunUntil(w.Now() + time.Millisecond)
		for hops, h := range w.Hosts {
			if s := h.App.(*node).streams[1]; s != nil && s.serves(0) {
				if r := s.repairer.(*srmMember).find(0); r != nil && !r.pending && r.deafTo > w.Now() {
					held[hops] += time.Millisecond
				}
			}
		}
	}
	if hop := defaultSRM.HopDelay; len(held) != 2 || held[3] != 3*hop || held[4] != 3*4*hop {
		t.Errorf("hold-downs by hops from the source: %v", held)
	}
}

func TestRMTPUnicastsRareLossesAndBroadcastsCommonOnes(t *testing.T) {
	one := repairs(shareLoss(t, 1, defaultRMTP, 30, func(h *apptest.Host) bool { return h.Address() == 7 }))
	if len(one) != 1 || one[0].To != 7 {
		t.Errorf("repairs for one receiver: %+v", one)
	}
	all := repairs(shareLoss(t, 1, defaultRMTP, 30, everyone))
	if len(all) != 1 || all[0].To != mac.Broadcast {
		t.Errorf("repairs for all receivers: %+v", all)
	}
}

func TestRMTPRepairsWithinTheRegion(t *testing.T) {
	// A group that only the vehicles at 190 m can reach, so it must choose one of them.
	points := []sim.Point{{}, {X: 190}, {X: 191}, {X: 192}}
	for i := range 20 {
		points = append(points, sim.Point{X: 350 + float64(i)})
	}
	w := place(1, using(defaultRMTP), points)
	w.RunUntil(5 * time.Second)
	w.Sent = nil
	w.Lose = func(m *mac.Message, to *apptest.Host) bool {
		f, ok := m.Payload.(*fragment)
		return ok && f.turn > 0 && f.index == 0 && to.Address() > 4
	}
	w.RunUntil(10 * time.Second)
	designated := map[mac.Address]bool{}
	for _, m := range sent[*request](w, nil) {
		if m.From > 4 {
			designated[m.To] = true
		} else if m.To != 1 || len(m.Payload.(*request).packets) > 0 {
			t.Fatalf("vehicle %d, which lacks nothing, sent %+v", m.From, m)
		}
	}
	if len(designated) != 1 || len(repairs(w)) == 0 {
		t.Fatalf("designated receivers %v, %d repairs", designated, len(repairs(w)))
	}
	for _, m := range repairs(w) {
		if !designated[m.From] {
			t.Errorf("vehicle %d repaired, which is not the designated receiver", m.From)
		}
	}
}

func TestAFDPSlowsDownUnderLossAndRecovers(t *testing.T) {
	s := using(defaultAFDP)
	s.Terms.Hops, s.Terms.Bytes = 1, 10000
	w := place(1, s, row(5, 10))
	// spacing returns the time between the source's last two fragments of one turn.
	spacing := func() sim.Time {
		last := func(index int) sim.Time {
			frames := sent(w, func(_ mac.Message, f *fragment) bool { return f.turn > 0 && f.index == index })
			return frames[len(frames)-2].Created
		}
		return (last(9) - last(8)) % (500 * time.Millisecond)
	}
	for _, phase := range []struct {
		loss float64
		want sim.Time
	}{{0, defaultAFDP.MinGap}, {0.3, defaultAFDP.MaxGap}, {0, defaultAFDP.MinGap}} {
		loseAtRandom(w, phase.loss)
		w.RunUntil(w.Now() + 5*time.Second)
		if got := spacing(); got != phase.want {
			t.Errorf("at loss %v packets are %v apart, want %v", phase.loss, got, phase.want)
		}
	}
	for _, m := range sent[*request](w, nil) {
		if m.To != 1 {
			t.Fatalf("a NACK went to %d, not to the publisher", m.To)
		}
	}
}
