package busycoll

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/internal/mactest"
	"github.com/v2xbridge/v2xbridge/sim"
)

const (
	µs     = time.Microsecond
	period = 25 * time.Millisecond
)

// paper returns the settings of table 1.
func paper() settings {
	return Model().Defaults.(settings).Fit([]mac.Traffic{mactest.Beacons(period).Traffic}).(settings)
}

func place(t *testing.T, s settings, at ...sim.Point) (*mactest.World, []*mactest.Node) {
	w := mactest.New(t, 1)
	for _, p := range at {
		w.AddAt(s, p, mac.Station{})
	}
	return w, w.Nodes
}

// In figures 3 to 5, A, C and D are hidden from each other, and B hears them all.
var a, b, c, d = sim.Point{X: -80}, sim.Point{}, sim.Point{X: 80}, sim.Point{Y: 80}

func state(n *mactest.Node) *node { return n.MAC.(*node) }

// bans returns the times of the BUSY tones that a node expects.
func bans(n *mactest.Node) (tones []sim.Time) {
	for t, ok := state(n).nextBusy(0); ok; t, ok = state(n).nextBusy(t + 1) {
		tones = append(tones, t+period)
	}
	return tones
}

func TestFigure9AnExchangeTakes240MicrosecondsAndAPeriodHolds104(t *testing.T) {
	s := paper()
	if *s.Data != 128*µs || s.exchange() != 240*µs || *s.Period/s.exchange() != 104 {
		t.Errorf("DATA %v, exchange %v", *s.Data, s.exchange())
	}
}

func TestFigure2TheReceiverAnswersWithBUSYBeforeAnyoneMaySend(t *testing.T) {
	w, n := place(t, paper(), a, b)
	n[0].SendAt(0)
	n[1].SendAt(100 * µs)
	var carrier []bool
	for _, at := range []sim.Time{223, 225, 239, 241} {
		w.At(at*µs, func() { busy, _ := n[0].Station.Radio.Carrier(); carrier = append(carrier, busy) })
	}
	w.RunUntil(time.Millisecond)
	w.Expect(t, "64µs A>B", "304µs B>A")
	if !slices.Equal(carrier, []bool{false, true, true, false}) {
		t.Errorf("A's carrier round the tone from 224 to 240 µs: %v", carrier)
	}
}

func TestFigure4BUSYReservesTheSameInstantAndKeepsTheHiddenNodeOut(t *testing.T) {
	for arrival, want := range map[sim.Time][]string{
		// C's exchange ends just as A's DIFS begins; a microsecond later it must follow A's.
		-240 * µs: {"64µs A>B", "24.824ms C>B", "25.064ms A>B"},
		-239 * µs: {"64µs A>B", "25.064ms A>B", "25.304ms C>B"},
	} {
		w, n := place(t, paper(), a, b, c)
		n[0].SendAt(0)
		n[0].SendAt(10 * time.Millisecond) // held back by A's own NAV
		n[2].SendAt(period + arrival)
		w.RunUntil(period + time.Millisecond)
		w.Expect(t, want...)
	}
}

func TestFigures3And5COLLMovesTheSendersAndReservesNothing(t *testing.T) {
	w, n := place(t, paper(), a, b, c, d)
	n[0].SendAt(0)
	n[2].SendAt(20 * µs)
	w.RunUntil(time.Millisecond)
	w.Expect(t, "64µs A>", "84µs C>")
	for _, sender := range []*node{state(n[0]), state(n[2])} {
		if next := sender.ownNAV + sender.DIFS - sender.sentAt; sender.result() != coll || next <= period || next >= 2*period {
			t.Errorf("a sender heard %v and will send %v later", sender.result(), next)
		}
	}
	if len(bans(n[1]))+len(bans(n[3])) > 0 {
		t.Errorf("B and D set a NAV: %v, %v", bans(n[1]), bans(n[3]))
	}
}

func TestFigure6COLLWinsOverBUSY(t *testing.T) {
	w, n := place(t, paper(), a, b, c, sim.Point{X: 160}, sim.Point{X: 240})
	n[0].SendAt(0)
	n[2].SendAt(0)
	w.RunUntil(time.Millisecond)
	w.Expect(t, "64µs A>", "64µs C>D")
	if got := state(n[2]).result(); got != coll {
		t.Errorf("C heard %v", got)
	}
	if want := []sim.Time{period + 224*µs}; !slices.Equal(bans(n[3]), want) || !slices.Equal(bans(n[4]), want) {
		t.Errorf("D, which sent BUSY, and E, which heard it alone, keep %v and %v", bans(n[3]), bans(n[4]))
	}
}

func TestConfusionTurnsBUSYIntoCOLL(t *testing.T) {
	s := paper()
	s.Confusion = 1
	w, n := place(t, s, a, b, c)
	n[0].SendAt(0)
	w.RunUntil(time.Millisecond)
	if state(n[0]).result() != coll || len(bans(n[1]))+len(bans(n[2])) > 0 {
		t.Errorf("A heard %v; B and C keep %v and %v", state(n[0]).result(), bans(n[1]), bans(n[2]))
	}
}

func TestFigure11SendTimesHoldWithoutBackoffAndDriftLaterWithIt(t *testing.T) {
	for _, cw := range []int{0, 15} {
		s := paper()
		s.CW = cw
		w := mactest.New(t, 1)
		w.AddAt(s, a, mactest.Beacons(period))
		w.AddAt(s, b, mac.Station{})
		w.RunUntil(410 * period)
		drift := (w.Frames[399].Start - w.Frames[0].Start - 399*period) / 399
		if want := sim.Time(cw) * s.Slot / 2; (drift - want).Abs() > want/8 {
			t.Errorf("CW %d: %v later each period, want %v", cw, drift, want)
		}
	}
}

func TestWhatCannotBeReservedIsRefused(t *testing.T) {
	for reason, traffic := range map[string]mac.Traffic{
		"takes 2 packets": {Packets: 2, Bytes: 100, Rate: 12},
		"does not fit":    {Packets: 1, Bytes: 300, Rate: 12},
		"cannot send":     {Packets: 1, Bytes: 100, Rate: 12, Every: period / 2},
	} {
		if err := paper().Admit(traffic); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("want %q, got %v", reason, err)
		}
	}
}
