package sidelink

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/v2xbridge/v2xbridge/internal/testenv/seeded"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestCandidatesAreEveryRunOfSubchannelsInTheWindow(t *testing.T) {
	l := defaultLTE()
	r := newRig(t, l, 1)
	r.until(7)
	s := r.nodes[0].selecting(100)
	want(t, "window and M", []int{s.first, s.last, s.total}, []int{8, 107, 400})
	s.sense()
	want(t, "kept", len(s.candidates), 80)

	r.nodes[0].place(-70, 0, resource{20, 1})
	want(t, "without a slot that is taken", r.nodes[0].selecting(0).missing(), wholeSlots(20))

	l.T1, l.Latency, l.Aligned = 4, 20*ms, true
	s = newRig(t, l, 1).nodes[0].selecting(100)
	want(t, "aligned window and M", []int{s.first, s.last, s.total}, []int{4, 20, 34})
}

func TestSlotsThatWereNotMonitoredAreExcluded(t *testing.T) {
	for _, c := range []struct {
		allowed  []sim.Time
		sent     int
		interval int
		excluded []int
	}{
		{[]sim.Time{100 * ms}, 950, 100, []int{1050}},
		{[]sim.Time{100 * ms}, 850, 100, nil},
		{[]sim.Time{100 * ms, 200 * ms}, 850, 100, []int{1050}},
		{[]sim.Time{300 * ms}, 850, 100, []int{1050}}, // its second turn meets slot 1150
		{[]sim.Time{300 * ms}, 850, 0, nil},
		{[]sim.Time{20 * ms}, 990, 0, []int{1010, 1030, 1050, 1070, 1090}},
		{[]sim.Time{20 * ms}, 970, 0, nil},
	} {
		l := defaultLTE()
		l.Allowed = c.allowed
		r := newRig(t, l, 1)
		r.until(c.sent - 1)
		r.nodes[0].place(-70, 0, resource{c.sent, 0})
		r.until(1000)
		s := r.nodes[0].selecting(c.interval)
		s.excludeUnmonitored(lteStep, 80)
		want(t, fmt.Sprint(c), s.missing(), wholeSlots(c.excluded...))
	}
}

func TestThatExclusionIsUndoneIfItLeavesTooFew(t *testing.T) {
	for sent, left := range map[int]int{80: 80, 81: 400} {
		r := newRig(t, defaultNR(), 1)
		for slot := range sent {
			r.nodes[0].place(-70, 0, resource{slot + 1, 0})
		}
		r.until(100)
		s := r.nodes[0].selecting(100)
		s.sense()
		want(t, "candidates", len(s.candidates), left)
	}
}

// rsrp is the level of an NR packet of 20 RBs that has a power per subcarrier.
func rsrp(perSubcarrier float64) sim.DBm { return sim.DBm(perSubcarrier + 10*math.Log10(20*12)) }

func TestReservationsAboveTheThresholdAreExcluded(t *testing.T) {
	three := func(slot int) []resource { return []resource{{slot, 0}, {slot, 1}, {slot, 2}} }
	for name, c := range map[string]struct {
		rsrp     float64
		interval int
		at       []resource
		own      int
		excluded []resource
	}{
		"above":                   {-109.9, 100, []resource{{150, 1}}, 0, three(250)},
		"below":                   {-110.1, 100, []resource{{150, 1}}, 0, nil},
		"at the edge":             {-90, 100, []resource{{150, 3}}, 0, []resource{{250, 2}, {250, 3}}},
		"no reservation":          {-90, 0, []resource{{150, 1}}, 0, nil},
		"past":                    {-90, 100, []resource{{50, 1}}, 0, nil},
		"beyond one packet":       {-90, 300, []resource{{150, 1}}, 0, nil},
		"met by a later turn":     {-90, 300, []resource{{150, 1}}, 100, three(250)},
		"short and recent":        {-90, 40, []resource{{170, 1}}, 0, slices.Concat(three(210), three(250), three(290))},
		"short and old":           {-90, 40, []resource{{150, 1}}, 0, nil},
		"a copy to come":          {-90, 0, []resource{{190, 3}, {220, 1}}, 0, three(220)},
		"a copy and its next":     {-90, 100, []resource{{185, 1}, {205, 1}}, 100, slices.Concat(three(205), three(285))},
		"too new to be processed": {-90, 100, []resource{{199, 1}}, 0, nil},
	} {
		r := newRig(t, defaultNR(), 70)
		r.nodes[0].place(rsrp(c.rsrp), c.interval, c.at...)
		r.until(195)
		r.join(70) // which gives every node another index
		r.until(200)
		s := r.nodes[1].selecting(c.own)
		s.sense()
		want(t, name, s.missing(), c.excluded)
		s = r.nodes[len(r.nodes)-1].selecting(c.own)
		s.sense()
		want(t, name+", to a newcomer", s.missing(), nil)
	}
}

func TestInLTEEitherCopyReservesBoth(t *testing.T) {
	l := defaultLTE()
	l.Allowed = nil
	for _, missed := range []int{50, 60} {
		r := newRig(t, l, 2)
		r.nodes[0].place(-70, 100, resource{50, 0}, resource{60, 3})
		r.nodes[1].place(-70, 0, resource{missed, 0})
		r.until(100)
		s := r.nodes[1].selecting(0)
		s.excludeReserved(lteStep, l.Threshold, 80)
		want(t, "excluded", s.missing(), []resource{{150, 0}, {150, 1}, {160, 2}, {160, 3}})
	}
}

func TestAStationHearsNothingWhileItSends(t *testing.T) {
	n := defaultNR()
	n.Allowed = nil
	r := newRig(t, n, 2)
	r.nodes[0].place(-70, 100, resource{50, 0})
	r.nodes[1].place(-70, 0, resource{50, 3})
	r.until(100)
	s := r.nodes[1].selecting(0)
	s.sense()
	want(t, "excluded", s.missing(), nil)
}

func TestTheThresholdRisesBy3dBUntilEnoughAreLeft(t *testing.T) {
	for percent, wanted := range map[int][2]float64{20: {-98, 22}, 35: {-95, 37}, 50: {-92, 52}} {
		n := defaultNR()
		n.Percent, n.Subchannels = percent, 2 // one candidate a slot
		r := newRig(t, n, 2)
		for slot := 1; slot <= 98; slot++ { // five to a decibel; the last two slots stay free
			r.nodes[0].place(rsrp(-102.1+0.2*float64(slot)), 100, resource{slot, 0})
		}
		r.until(100)
		s := r.nodes[1].selecting(0)
		s.sense()
		want(t, "threshold, and candidates", [2]float64{math.Round(10 * math.Log10(float64(s.threshold))), float64(len(s.candidates))}, wanted)
	}
}

func TestLTEKeepsTheFifthWithTheLowestMeanEnergy(t *testing.T) {
	l := defaultLTE()
	l.Subchannels, l.Allowed = 2, nil
	r := newRig(t, l, 70)
	// Too weak to decode, and rising with the slot. Slot 5 is loud once, and slot 6 while the station sends.
	for period := range 11 {
		for phase := 1; phase <= 100; phase++ {
			slot, level := 100*period+phase, sim.DBm(-125+0.1*float64(phase))
			if slot == 305 || slot == 406 || slot == 7 { // the last is before the sensing window
				level = -80
			}
			r.nodes[0].place(level, 0, resource{slot, 0})
		}
		if period == 4 {
			r.nodes[1].place(-70, 0, resource{406, 0})
		}
		r.until(100*period + 100)
		if period == 7 {
			r.join(70)
		}
	}
	s := r.nodes[1].selecting(0)
	s.sense()
	var kept []int
	for _, c := range s.candidates {
		kept = append(kept, s.resource(c).slot-1100)
	}
	slices.Sort(kept)
	want(t, "kept", kept, []int{1, 2, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21})
}

func TestInSilenceEverySlotIsAsLikely(t *testing.T) {
	for _, s := range []standard{defaultLTE(), defaultNR()} {
		n, quarters := newRig(t, s, 1).nodes[0], [4]int{}
		for range 2000 {
			p := n.newPacket(&mac.Message{Bytes: twoSubchannels})
			n.selectFor(p)
			quarters[(p.resources[0].slot-1)/25]++
		}
		if slices.Min(quarters[:]) < 440 || slices.Max(quarters[:]) > 560 {
			t.Errorf("%T: %v in the quarters of the window", s, quarters)
		}
	}
}

func TestCopiesLieWithinReachOfAnSCI(t *testing.T) {
	l, n := defaultLTE(), defaultNR()
	l.Copies, n.Copies = 2, 4
	for reach, s := range map[int]standard{15: l, 31: n} {
		node, widest := newRig(t, s, 1).nodes[0], 0
		for range 500 {
			p := node.newPacket(&mac.Message{Bytes: twoSubchannels})
			node.selectFor(p)
			want(t, "copies", len(p.resources), s.keys().Copies)
			for i, r := range p.resources[1:] {
				gap := r.slot - p.resources[i].slot
				widest = max(widest, gap)
				if gap < 1 {
					t.Fatal(p.resources)
				}
			}
		}
		want(t, "widest gap", widest, reach)
	}
}

func TestMovingTheLowestToTheFrontAgreesWithSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfDistinct(rapid.Uint64(), rapid.ID).Draw(t, "values")
		n, sorted := rapid.IntRange(0, len(values)).Draw(t, "n"), slices.Sorted(slices.Values(values))
		moveLowestToFront(values, n)
		slices.Sort(values[:n])
		if !slices.Equal(values[:n], sorted[:n]) {
			t.Fatal(values)
		}
	})
}
