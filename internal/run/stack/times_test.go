package stack_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/output/metrics"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/stack"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// follower follows every pair of nodes frame by frame, beside the meter that a controller gets.
type follower struct {
	*engine.Env
	t      *testing.T
	meter  *metrics.NodeMeter
	made   map[[2]uint32]sim.Time // of the newest beacon, by sender and receiver
	levels map[uint32][]float64   // of the beacons that each has received since the last sample

	expected, delivered   []float64 // by sample
	ageGap, ages, samples float64
	waited                sim.Time
}

func (*follower) Close(*results.Run) error { return nil }

func (l *follower) Frame(f engine.Frame) {
	p := f.Packet
	if f.Origin != nil && !f.Dropped && (p.Made > p.Released || p.Released > p.Sent || p.Sent != f.Start) {
		l.t.Errorf("a packet was made at %v, released at %v and sent at %v", p.Made, p.Released, p.Sent)
	}
	l.meter.Hear(f.Aired, p.Made)
	l.waited = max(l.waited, p.Released-p.Made)
	for index, milliwatts := range f.Decoded() {
		receiver := f.Present.Nodes[index].Number
		if pair := [2]uint32{f.Sender.Number, receiver}; l.made[pair] != p.Made {
			l.made[pair], l.levels[receiver] = p.Made, append(l.levels[receiver], 10*math.Log10(float64(milliwatts)))
		}
	}
}

func (l *follower) Advanced() error {
	now, view := l.Clock.Now(), l.World.View()
	if now%control.SampleEvery != 0 {
		return nil
	}
	l.meter.Sample(view, now)
	var expected, delivered float64
	for i, n := range view.Nodes {
		if n.Index < 0 {
			continue
		}
		var age, pairs float64
		neighbours := uint32(0)
		for k, other := range view.Nodes {
			if other.Index < 0 || k == i {
				continue
			}
			if made, ok := l.made[[2]uint32{other.Number, n.Number}]; ok && made >= now-time.Second {
				neighbours++
			}
			if view.Pos(i).Distance(view.Pos(k)) < l.Scenario.Results.Range {
				made, ok := l.made[[2]uint32{n.Number, other.Number}]
				if !ok {
					made = -time.Hour
				}
				age, pairs = age+min(now-made, 2*time.Second).Seconds(), pairs+1
			}
		}
		got := l.meter.Read(n)
		expected, delivered = expected+float64(got.Expected), delivered+float64(got.Delivered)
		l.ageGap, l.ages, l.samples = l.ageGap+math.Abs(got.Age-age/pairs), l.ages+got.Age, l.samples+1
		if want := stat.Mean(l.levels[n.Number], nil); math.Abs(got.Signal-want) > 1e-6 {
			l.t.Fatalf("node %s has a signal of %v dBm at %v, want %v", n.ID, got.Signal, now, want)
		}
		delete(l.levels, n.Number)
		if got.Neighbours != neighbours {
			l.t.Fatalf("node %s has %d neighbours at %v, want %d", n.ID, got.Neighbours, now, neighbours)
		}
	}
	l.expected, l.delivered = append(l.expected, expected), append(l.delivered, delivered)
	return nil
}

// The traffic mixes fast enough to renumber the nodes, and the gate holds beacons back and drops some. NR sends copies.
func TestAControllerSeesWhatTheMetricsCount(t *testing.T) {
	for threads, protocol := range map[int]string{1: "csma", 2: "{model: nr-v2x, transmissions: 3}"} {
		s := load(t, "highway", "duration=4s", "drain=0s", "mac="+protocol, "mobility={model: highway, vehicles: 150, length_m: 1500, speed_kmh: 200}",
			"beacon.period.every=200ms", "its.gatekeeper={model: fixed, every: 250ms}", "results={range_m: 150}")
		l := &follower{t: t, made: map[[2]uint32]sim.Time{}, levels: map[uint32][]float64{}}
		r, err := stack.Run(t.Context(), s, engine.Options{Threads: threads, Watcher: func(env *engine.Env) engine.Service {
			l.Env, l.meter = env, env.Recorder.MeterNodes(s.Results.Range, []bool{true})
			return l
		}})
		if err != nil {
			t.Fatal(err)
		}
		expected, pdr := r.Table("timeline").Numbers("expected"), r.Table("timeline").Numbers("pdr")
		for i := range len(expected) - 1 { // the last row also has what was still waiting at the end
			if l.expected[i] != expected[i] || expected[i] > 0 && l.delivered[i]/l.expected[i] != pdr[i] {
				t.Errorf("in row %d the meter has %v of %v, and the run %v of %v", i, l.delivered[i], l.expected[i], pdr[i], expected[i])
			}
		}
		if gap := l.ageGap / l.samples; !(gap < 1e-4) || l.waited < 150*time.Millisecond {
			t.Errorf("ages of %v s are off by %v s, with waits of up to %v", l.ages/l.samples, gap, l.waited)
		}
	}
}

// stamper sends the time, and checks it against that of each reception.
type stamper struct {
	t      *testing.T
	oldest *sim.Time
}

func (s stamper) Start(h app.Host) app.Application {
	n := app.NodeOf(h)
	n.Every(100*time.Millisecond, func() { n.Broadcast(1, 100, n.Now()) })
	n.Listen(1, func(r *app.Reception) {
		*s.oldest = max(*s.oldest, r.Time-r.Sent)
		if r.Sent != r.Payload {
			s.t.Errorf("a message of %v says that it was sent at %v", r.Payload, r.Sent)
		}
	})
	return nil
}

func TestAnApplicationsAgeIncludesTheWaitAtTheGate(t *testing.T) {
	s := load(t, "highway", "duration=1s", "mobility={model: highway, vehicles: 3, length_m: 50}", "beacon.enabled=false", "its.gatekeeper={model: fixed, every: 250ms}")
	var oldest sim.Time
	s.Apps = []app.Model{stamper{t, &oldest}}
	if _, err := stack.Run(t.Context(), s, engine.Options{}); err != nil || oldest < 250*time.Millisecond {
		t.Errorf("the oldest message was %v old: %v", oldest, err)
	}
}
