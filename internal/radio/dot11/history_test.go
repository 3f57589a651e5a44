package dot11

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/spectrum"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/sim"
)

// witness writes down, call by call, what its radio's history should hold.
type witness struct {
	phy.Deaf
	clock     *sim.Clock
	busySince sim.Time
	frames    []phy.Detection
	bursts    []phy.Burst
}

func (d *witness) Received(f *phy.Frame, s phy.Signal) {
	d.frames = append(d.frames, phy.Detection{End: s.End, Header: f.Header, Tag: f.Tag, Decoded: true})
}

func (d *witness) Missed(collision bool) {
	d.frames = append(d.frames, phy.Detection{End: d.clock.Now(), Collision: collision})
}

func (d *witness) CarrierChanged(busy bool) {
	now := d.clock.Now()
	if busy {
		d.busySince = now
	} else if now-d.busySince <= phy.LongestBurst {
		d.bursts = append(d.bursts, phy.Burst{Start: d.busySince, Length: now - d.busySince})
	}
}

func TestTheHistoryHoldsWhatListenersWereToldWhileTheLayoutChanges(t *testing.T) {
	const span = 12 * ms
	random := rand.New(rand.NewPCG(3, 4))
	anywhere := func() sim.Point { return sim.Point{X: random.Float64() * 900, Y: random.Float64() * 300} }
	at := make([]sim.Point, 200)
	for i := range at {
		at[i] = anywhere()
	}
	b := newBench(t, nil, at...)
	witnesses := make([]witness, len(at))
	for i, r := range b.radios {
		witnesses[i].clock = &b.Clock
		r.Listen(&witnesses[i])
		r.Want(phy.CarrierChanges | phy.Receptions | phy.Misses)
		r.KeepFrames(span)
		r.KeepBursts(span)
	}
	for i := range sim.Time(2000) {
		b.send(i*200*µs+sim.Time(random.IntN(99))*µs, random.IntN(len(at)), 20)
		b.radios[random.IntN(len(at))].Tone(i*200*µs+500, sim.Time(16+16*random.IntN(2))*µs, 20)
	}
	frames, bursts := 0, 0
	for now := sim.Time(0); now < 400*ms; now += 5 * ms {
		if now%(100*ms) < 30*ms { // layouts that last a step, then layouts that outlast the span
			for _, r := range b.radios {
				r.node.State.Pos, r.node.Since, r.node.Velocity = anywhere(), now, sim.Point{X: 50000}
			}
			b.arrange(now + 5*ms)
		}
		b.RunUntil(now + 5*ms)
		from := b.Now() - span
		for i, r := range b.radios {
			d := &witnesses[i]
			d.frames = slices.DeleteFunc(d.frames, func(f phy.Detection) bool { return f.End < from })
			d.bursts = slices.DeleteFunc(d.bursts, func(b phy.Burst) bool { return b.Start < from })
			var got []phy.Burst
			for repetition, ok := r.NextBurst(from); ok; repetition, ok = r.NextBurst(repetition.Start + 1) {
				got = append(got, repetition)
			}
			if !slices.Equal(r.Frames(from), d.frames) || !slices.Equal(got, d.bursts) {
				t.Fatalf("radio %d at %v: %v and %v, want %v and %v", i, b.Now(), r.Frames(from), got, d.frames, d.bursts)
			}
			frames, bursts = frames+len(d.frames), bursts+len(d.bursts)
		}
	}
	if frames < 10000 || bursts < 10000 {
		t.Errorf("only %d frames and %d bursts", frames, bursts)
	}
	if kept := len(b.phy.blocks[0].frames.entries); kept > 4*int(span/(200*µs)) {
		t.Errorf("a block keeps %d frames", kept)
	}
}

func TestTonesAddUpAndFollowTheirSendersPowerAndPlace(t *testing.T) {
	b := newBench(t, nil, sim.Point{}, sim.Point{X: 40}, sim.Point{X: -60})
	b.radios[1].node.Velocity = sim.Point{X: 20}
	b.arrange(2000 * ms)
	for i, power := range []sim.DBm{20, 20, 10, 10} {
		now := sim.Time(i) * 500 * ms
		b.RunUntil(now)
		b.radios[1].Tone(0, 16*µs, power)
		b.radios[2].Tone(0, 16*µs, 15)
		b.RunUntil(now + µs)
		arrives := func(power sim.DBm, metres float64) float64 {
			return (power - sim.DBm(cubic{}.Loss(propagation.Link{Distance: metres}))).Milliwatts()
		}
		r := b.radios[0]
		got, want := float64(r.block.air.Level[r.lane]), arrives(power, 40+20*now.Seconds())+arrives(15, 60)
		if math.Abs(10*math.Log10(got/want)) > 0.05 {
			t.Errorf("at %v: %v mW, want %v", now, got, want)
		}
	}
}

func TestARadioThatLeavesLetsGoOfItsHistory(t *testing.T) {
	r := newBench(t, nil, sim.Point{}).radios[0]
	r.KeepFrames(ms)
	r.keepHistory()
	r.Leave()
	if len(r.former) > 0 {
		t.Error("it still holds a former block's history")
	}
}

// bystander is a technology that only listens.
type bystander struct{}

func (bystander) EnergyChanging(*spectrum.Signal) {}
func (bystander) EnergyChanged(*spectrum.Signal)  {}

func TestStandInsForTonesChangeNoOutcome(t *testing.T) {
	var outcomes [2]string
	for i, exact := range []bool{true, false} {
		random := rand.New(rand.NewPCG(5, 6))
		at := make([]sim.Point, 300)
		for i := range at {
			at[i] = sim.Point{X: random.Float64() * 3000, Y: random.Float64() * 20}
		}
		b := newBench(t, func(s *network.Settings) { s.Cutoff = -85 }, at...)
		if exact {
			b.phy.channel.Listen(bystander{}) // on a shared channel nothing stands in
		}
		standIns := 0
		for n := range sim.Time(600) {
			b.RunUntil(n * 500 * µs)
			for _, sender := range random.Perm(len(at))[:40] {
				b.radios[sender].Tone(10*µs, 32*µs, 20)
			}
			b.send(b.Now()+sim.Time(random.IntN(40))*µs, random.IntN(len(at)), 20)
			b.RunUntil(b.Now() + 11*µs)
			standIns += len(b.phy.standIns)
		}
		b.RunUntil(time.Second)
		if (standIns > 300) == exact {
			t.Errorf("exact is %v, and %d transmissions had stand-ins", exact, standIns)
		}
		for _, f := range b.frames {
			outcomes[i] += fmt.Sprintln(f.outcome)
		}
		for _, r := range b.radios {
			outcomes[i] += fmt.Sprintln(r.BusyTime())
		}
	}
	if outcomes[0] != outcomes[1] {
		t.Error("the outcomes or the busy times differ")
	}
}

func TestAHistoryFindsItsEntriesFromAnyTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var h history[int]
		var now sim.Time
		for i := range rapid.IntRange(0, 300).Draw(t, "entries") {
			now += sim.Time(rapid.IntRange(0, 3).Draw(t, "gap"))
			h.add(entry[int]{about: i, end: now}, 200)
			from := sim.Time(rapid.Int64Range(-5, int64(now)+5).Draw(t, "from"))
			want := slices.DeleteFunc(slices.Clone(h.entries), func(e entry[int]) bool { return e.end < from })
			if got := h.since(from); !slices.Equal(got, want) {
				t.Fatalf("since %v: got %v, want %v", from, got, want)
			}
		}
	})
}

func TestAnExactToneHasThePowerOfAFrameFromItsPresentPlace(t *testing.T) {
	b := newBench(t, func(s *network.Settings) { s.Exact = true }, sim.Point{}, sim.Point{X: 10})
	b.radios[0].node.Velocity = sim.Point{X: -20}
	b.arrange(time.Second)
	for at := sim.Time(0); at < 100*ms; at += 10 * ms {
		b.RunUntil(at)
		b.radios[0].Tone(0, 32*µs, 20)
		b.RunUntil(at + µs)
		tone := b.radios[1].block.air.Arrivals()[0].Power[b.radios[1].lane]
		frame := b.send(at+ms, 0, 20)
		b.RunUntil(at + 2*ms)
		if float64(tone) != frame.power[1] {
			t.Errorf("at %v a tone has %v mW, and a frame %v", at, tone, frame.power[1])
		}
	}
}
