package assist_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/assist"
	"github.com/v2xbridge/v2xbridge/mac/internal/mactest"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

const (
	µs = time.Microsecond
	ms = time.Millisecond
)

// odd is a set of rules that no built-in MAC has.
type odd struct {
	penalty int // slots for each interruption
	tones   phy.ToneRule
}

func (odd) Slot() sim.Time                            { return 9 * µs }
func (odd) FirstSlot(since, nav, _ sim.Time) sim.Time { return max(since, nav) + 71*µs }
func (o odd) Left(slots int, counted sim.Time) int {
	return max(0, slots-int(max(counted, 0)/(9*µs))) + o.penalty
}
func (odd) Frame() (sim.Time, int)            { return 2 * ms, 100 }
func (odd) Reserves(tag uint32) (int, uint64) { return int(tag % 128), uint64(tag>>7&0xff) | 1<<63 }

// own is a user's MAC with all three services.
type own struct {
	odd
	wrapped bool
}

type node struct {
	mac.Station
	random    *rand.Rand
	queue     []*mac.Message
	backoff   assist.Countdown
	responder assist.Responder
	reserved  assist.Reservations
}

func (own) Overhead() int           { return 0 }
func (own) Admit(mac.Traffic) error { return nil }

func (o own) New(s mac.Station) mac.MAC {
	if o.wrapped {
		s.Radio = struct{ phy.Radio }{s.Radio}
	}
	n := &node{Station: s, random: s.Key.Stream(), responder: assist.NewResponder(s.Radio, o.tones, time.Second)}
	n.reserved = assist.NewReservations(s.Clock, s.Radio, o.odd)
	n.backoff = assist.NewCountdown(s.Clock, s.Radio, o.odd, func() {
		s.Radio.Send(phy.Frame{Bytes: 100, Rate: 12, Power: 20, Tag: n.random.Uint32(), Payload: n.queue[0]})
	})
	n.listen()
	return n
}

func (n *node) listen()                             { n.Radio.Want(n.backoff.Wants() | n.responder.Wants()) }
func (n *node) Received(f *phy.Frame, s phy.Signal) { n.responder.Received(f, s) }
func (n *node) Stop()                               {}

func (n *node) Missed(collision bool) {
	n.responder.Missed(collision)
	n.listen()
}

func (n *node) CarrierChanged(busy bool) {
	n.responder.CarrierChanged(busy)
	n.backoff.CarrierChanged(busy)
	n.listen()
}

func (n *node) Send(m *mac.Message) {
	n.queue = append(n.queue, m)
	if len(n.queue) == 1 {
		n.contend()
	}
}

func (n *node) Sent() {
	n.queue = n.queue[1:]
	if len(n.queue) > 0 {
		n.contend()
	}
}

func (n *node) contend() { n.backoff.Start(n.random.IntN(40), n.Clock.Now()+71*µs) }

// play returns all that a crowd of some MAC does and knows. Nodes join in mid-run, which numbers them again.
func play(t *testing.T, seed uint64, protocol own) (frames, tones, slots []string) {
	w, r := mactest.New(t, seed), rand.New(rand.NewPCG(seed, 1))
	for range 130 {
		n := w.Add(protocol, 900*r.Float64(), mac.Station{})
		if byEvents := n.MAC.(*node).backoff.Wants()|n.MAC.(*node).responder.Wants() != 0; byEvents != protocol.wrapped {
			t.Fatalf("wrapped is %v, and the services need events: %v", protocol.wrapped, byEvents)
		}
		for range 3 {
			n.SendAt(w.Now() + sim.Time(r.Int64N(int64(20*ms))))
		}
		w.RunUntil(w.Now() + 200*µs)
	}
	w.RunUntil(60 * ms)
	for _, f := range w.Frames {
		decoded := []rune(f.Decoded)
		slices.Sort(decoded)
		frames = append(frames, fmt.Sprint(f.Start, f.From, string(decoded)))
	}
	slices.Sort(frames)
	for i, n := range w.Nodes {
		own := n.MAC.(*node)
		for at, ok := own.responder.NextTone(0); ok; at, ok = own.responder.NextTone(at + 1) {
			tones = append(tones, fmt.Sprint(i, at))
		}
		own.reserved.Update()
		for frame := 30; frame < 100; frame++ {
			var got, want [2]uint64
			own.reserved.Reserved(got[:], frame)
			for _, f := range w.Frames {
				slot, ahead := protocol.Reserves(f.Tag)
				if slot < 100 && strings.ContainsRune(f.Decoded, rune('A'+i)) && ahead>>(frame-int(f.End/(2*ms)))&1 != 0 {
					want[slot/64] |= 1 << (slot % 64)
					slots = append(slots, fmt.Sprint(i, frame, slot))
				}
			}
			if got != want {
				t.Fatalf("node %d, frame %d: reserved %x, want %x", i, frame, got, want)
			}
		}
	}
	return frames, tones, slots
}

func TestAUsersRulesHoldInTheBlocksAsEventByEvent(t *testing.T) {
	for seed, rules := range []odd{
		{0, phy.ToneRule{Delay: 10 * µs, Decoded: 7 * µs, Collision: 21 * µs}},
		{1, phy.ToneRule{Delay: 20 * µs, Decoded: 30 * µs}},
		{2, phy.ToneRule{Delay: 10 * µs, Collision: 15 * µs}},
	} {
		frames, tones, slots := play(t, uint64(seed), own{rules, false})
		plainFrames, plainTones, _ := play(t, uint64(seed), own{rules, true})
		if len(frames) < 300 || len(slots) < 1000 || (len(tones) > 1000) != (rules.tones.Decoded > 0) {
			t.Errorf("%v: %d frames, %d tones and %d reservations", rules, len(frames), len(tones), len(slots))
		}
		if !slices.Equal(frames, plainFrames) || !slices.Equal(tones, plainTones) {
			t.Errorf("%v: the frames or the tones differ from those event by event", rules)
		}
		rules.penalty++
		if other, _, _ := play(t, uint64(seed), own{rules, false}); slices.Equal(frames, other) {
			t.Errorf("%v: a change of the rule changed nothing", rules)
		}
	}
}
