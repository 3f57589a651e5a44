package sidelink

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// runs returns for how many frames in a row the sender kept each resource, but the last.
func (r *rig) runs(interval int) (lengths []int) {
	length := 1
	for i, f := range r.frames[1:] {
		if before := r.frames[i]; f.resource == (resource{before.slot + interval, before.subchannel}) {
			length++
		} else {
			lengths, length = append(lengths, length), 1
		}
	}
	return lengths
}

func TestTheCounterDependsOnTheInterval(t *testing.T) {
	half := defaultNR()
	half.Numerology = 1
	for _, c := range []struct {
		standard
		period      sim.Time
		least, most int
	}{
		{defaultLTE(), 100 * ms, 5, 15}, {defaultLTE(), 50 * ms, 10, 30}, {defaultLTE(), 20 * ms, 25, 75},
		{half, 100 * ms, 5, 15}, {half, 30 * ms, 20, 60}, {defaultNR(), 10 * ms, 25, 75},
	} {
		r := newRig(t, c.standard, 1)
		n := r.nodes[0]
		n.period = c.period
		r.beacons(n, 250*c.most, n.pool.slots(c.period))
		runs := r.runs(n.pool.slots(c.period))
		want(t, fmt.Sprint("packets on one resource at ", c.period), []int{slices.Min(runs), slices.Max(runs)}, []int{c.least, c.most})
		want(t, "reselections", n.observed["reselections_per_beacon"], n.observed["reselection_share_counter"])
	}
}

func TestTheKeepProbabilityLengthensAReservation(t *testing.T) {
	n := defaultNR()
	n.Keep = 0.8
	r := newRig(t, n, 1)
	r.beacons(r.nodes[0], 20000, 100)
	if mean := 20000 / float64(len(r.runs(100))); math.Abs(mean-10/(1-0.8)) > 5 {
		t.Errorf("%.1f packets on one resource", mean)
	}
}

func TestOnlyTheLastSCIReservesNothing(t *testing.T) {
	r := newRig(t, defaultLTE(), 1)
	n := r.nodes[0]
	for n.beacon(200); n.reservations[0].counter > 0; n.beacon(200) {
		want(t, "interval", n.packets[len(n.packets)-1].interval, 100)
		r.until(n.pool.now() + 100)
	}
	want(t, "the last interval", n.packets[len(n.packets)-1].interval, 0)
}

func TestEachTriggerReselects(t *testing.T) {
	for _, c := range []struct {
		interval        sim.Time
		unused          int
		wait, bytes     int
		metric, because string
	}{
		{100 * ms, 0, 100, 277, "", "it fits"},
		{100 * ms, 0, 100, 50, "", "it is padded"},
		{100 * ms, 0, 100, 278, "", "it fits at MCS 8"},
		{100 * ms, 0, 100, 693, "", "it fits at MCS 16"},
		{100 * ms, 0, 100, 694, "size", "it fits only where one copy is never decoded"},
		{100 * ms, 3, 300, 200, "", "two turns are unused"},
		{100 * ms, 3, 400, 200, "unused", "three are"},
		{100 * ms, 0, 1000, 200, "", "less than a second has passed"},
		{100 * ms, 0, 1101, 200, "idle", "a second has passed"},
		{500 * ms, 0, 200, 200, "latency", "the next turn is too late"},
	} {
		l := defaultLTE()
		l.Interval, l.Unused = &c.interval, c.unused
		r := newRig(t, l, 1)
		n := r.nodes[0]
		r.beacons(n, 1, c.wait)
		n.beacon(c.bytes)
		r.until(c.wait + 101)
		want(t, c.because, []float64{n.observed["reselections_per_beacon"], n.observed["reselection_share_"+c.metric]}, []float64{oneIf(c.metric != ""), oneIf(c.metric != "")})
		first, second := r.frames[0], r.frames[1]
		if c.metric == "" {
			want(t, c.because, []int{second.slot - first.slot, second.subchannel, second.width}, []int{c.wait, first.subchannel, 2})
		}
	}
}

// Two subchannels have 18 RBs for data, and TS 36.213 gives their blocks: 2,216 bits at MCS 7, 2,536 at 8, 2,856 at 9 and 7,736 at 20.
func TestABeaconThatOutgrowsItsReservationTakesTheLowestMCSThatHoldsIt(t *testing.T) {
	for _, c := range []struct{ maxMCS, copies, bytes, width, bits int }{
		{20, 1, 278, 2, 2536}, {20, 1, 318, 2, 2856}, {8, 1, 318, 3, 3368}, {7, 1, 278, 3, 3368}, {20, 2, 967, 2, 7736},
	} {
		l := defaultLTE()
		l.MaxMCS, l.Copies = c.maxMCS, c.copies
		r := newRig(t, l, 2)
		for i, bytes := range []int{twoSubchannels, c.bytes, twoSubchannels} {
			r.nodes[0].beacon(bytes)
			r.until(100*i + 100)
		}
		r.until(302)
		grown, after := r.frames[c.copies], r.frames[2*c.copies]
		want(t, fmt.Sprint(c), []int{grown.width, int(math.Round(1000 * float64(grown.sent.Rate))), len(r.nodes[1].delivered)}, []int{c.width, c.bits, 3})
		if c.width == 2 {
			want(t, "the rate of the next small beacon", after.sent.Rate, r.frames[0].sent.Rate)
		}
	}
}

func TestABeaconThatCannotBeDecodedDoesNotSpoilItsReservation(t *testing.T) {
	r := newRig(t, defaultLTE(), 2)
	r.nodes[0].beacon(2500)
	r.until(100)
	r.beacons(r.nodes[0], 3, 100)
	r.until(402)
	want(t, "deliveries and reselections", []float64{float64(len(r.nodes[1].delivered)), r.nodes[0].observed["reselections_per_beacon"]}, []float64{3, 0})
}

func TestTheIntervalFollowsThePeriod(t *testing.T) {
	for period, wanted := range map[sim.Time][3]sim.Time{ // LTE, NR, and NR in a superframe of 25 ms
		100 * ms: {100, 100, 100}, 300 * ms: {300, 300, 300}, 250 * ms: {100, 100, 100}, 2000 * ms: {100, 100, 100},
		60 * ms: {50, 60, 50}, 33333333: {20, 33, 25}, 5 * ms: {20, 5, 25},
	} {
		l, n := &rules{standard: defaultLTE()}, &rules{standard: defaultNR()}
		want(t, period.String(), [3]sim.Time{l.intervalFor(period, ms) / ms, n.intervalFor(period, ms) / ms, n.intervalFor(period, 25*ms) / ms}, wanted)
	}
}

func TestOneShotsLeaveTheReservationAndReturn(t *testing.T) {
	l := defaultLTE()
	l.OneShot = oneShotKeys{true, 3, 3}
	r := newRig(t, l, 1)
	r.beacons(r.nodes[0], 6, 100)
	r.until(700)
	var reserved []bool
	for i, f := range r.frames {
		reserved = append(reserved, f.resource == resource{r.frames[0].slot + 100*i, r.frames[0].subchannel})
	}
	want(t, "on the reserved resource", reserved, []bool{true, true, true, false, true, true})
}

func TestDynamicSchedulingReservesNothing(t *testing.T) {
	n := defaultNR()
	n.Schedule = "dynamic"
	r := newRig(t, n, 2)
	r.beacons(r.nodes[0], 20, 100)
	s := r.nodes[1].selecting(100)
	s.sense()
	want(t, "longest run, and candidates excluded", []int{slices.Max(r.runs(100)), len(s.missing())}, []int{1, 0})
}

func TestABurstTakesASlotForEachPacketAndTheRestIsDropped(t *testing.T) {
	r := newRig(t, defaultLTE(), 1)
	for range 120 {
		r.nodes[0].Send(&mac.Message{Bytes: 100})
	}
	want(t, "dropped at once", r.nodes[0].done, 20)
	r.until(101)
	for i, f := range r.frames {
		want(t, "slot", f.slot, i+1)
	}
	want(t, "done", r.nodes[0].done, 120)
}

func TestReevaluationAndPreemption(t *testing.T) {
	for name, c := range map[string]struct {
		fresh, reevaluation, preemption bool
		priority, heardIn               int // of the other's SCI; the station's own priority is 5
		rsrp                            float64
		moves                           bool
	}{
		"re-evaluated":              {true, true, false, 7, 75, -90, true},
		"without re-evaluation":     {true, false, false, 7, 75, -90, false},
		"heard within T3 and Tproc": {true, true, false, 7, 76, -90, false},
		"too weak":                  {true, true, false, 7, 70, -111, false},
		"announced":                 {false, true, false, 2, 70, -90, false},
		"pre-empted":                {false, true, true, 3, 70, -90, true},
		"by too low a priority":     {false, true, true, 4, 70, -90, false},
		"by an equal":               {false, true, true, 5, 70, -90, false},
		"by a weak signal":          {false, true, true, 2, 70, -111, false},
	} {
		n := defaultNR()
		n.Reevaluation, n.Preemption, n.YieldsTo = c.reevaluation, c.preemption, 3
		if name == "by an equal" {
			n.YieldsTo = 8
		}
		r := newRig(t, n, 2)
		own := r.nodes[0]
		p := own.newPacket(&mac.Message{Bytes: twoSubchannels})
		p.resources, p.unannounced = []resource{{80, 0}}, c.fresh && own.rules.reevaluates
		p.reservation = &reservation{interval: 100, counter: 5, latest: p, next: []resource{{180, 0}}}
		held := p.reservation
		own.commit(p)
		r.nodes[1].place(rsrp(c.rsrp), 0, resource{c.heardIn, 0}, resource{80, 1}).priority = c.priority
		r.until(101)
		sent := r.frames[slices.IndexFunc(r.frames, func(f frame) bool { return f.from == own })]
		want(t, name, sent.resource != resource{80, 0}, c.moves)
		want(t, name+": the next turn", held.next, []resource{{sent.slot + 100, sent.subchannel}})
		want(t, name+": counted", own.observed["reevaluation_share"]+own.observed["preemptions_per_packet"], oneIf(c.moves))
	}
}

func TestOccupancyLimits(t *testing.T) {
	for _, c := range []struct {
		table        string
		busy, copies int // slots of every 100 that another fills, and the station's own
		class        mac.Class
		packets      [2]int // in 10 s: the least and the most
		frames       int    // for each packet
	}{
		{"none", 90, 2, mac.BestEffort, [2]int{100, 100}, 2},
		{"etsi", 50, 2, mac.BestEffort, [2]int{100, 100}, 2},
		{"etsi", 75, 1, mac.BestEffort, [2]int{100, 100}, 1},
		{"etsi", 90, 1, mac.BestEffort, [2]int{66, 75}, 1}, // a CR of 0.003 is 7.5 packets of two subchannels a second
		{"etsi", 90, 2, mac.BestEffort, [2]int{66, 75}, 1},
		{"etsi", 90, 1, mac.Background, [2]int{46, 50}, 1},
		{"etsi", 90, 2, mac.Voice, [2]int{100, 100}, 2},
		{"sae", 90, 2, mac.BestEffort, [2]int{100, 100}, 2},
	} {
		l := defaultLTE()
		l.Limits, l.Copies, l.Selection = c.table, c.copies, "random"
		r := newRig(t, l, 2)
		jammer, n := r.nodes[0], r.nodes[1]
		free := *jammer.rules
		free.Limits, jammer.rules = "none", &free
		for period := range 121 {
			for slot := 1; slot <= c.busy; slot++ {
				jammer.place(-40, 0, resource{100*period + slot, 0}) // its leakage makes the whole slot busy
			}
			if period < 120 {
				n.Send(&mac.Message{Bytes: twoSubchannels, Beacon: true, Class: c.class, Created: sim.Time(period)})
			}
			r.until(100*period + 100)
		}
		frames, gap, last := map[sim.Time]int{}, sim.Time(0), sim.Time(20)
		for _, f := range r.frames {
			if f.from == n && f.message.Created >= 20 {
				frames[f.message.Created]++
				gap, last = max(gap, f.message.Created-last), f.message.Created
			}
		}
		if len(frames) < c.packets[0] || len(frames) > c.packets[1] || frames[last] != c.frames || gap > 3 {
			t.Errorf("%v: %d packets, the last in %d frames, at most %d periods apart", c, len(frames), frames[last], gap)
		}
	}
	for busy, limit := range map[float64]float64{0.1: 0.08, 0.5: 0.03, 0.7: 0.015} {
		want(t, "SAE's limit", occupancyLimit("sae", busy, 5), limit)
	}
}

func TestANodeThatLeavesGivesItsPacketsBack(t *testing.T) {
	r := newRig(t, defaultLTE(), 2)
	r.nodes[0].place(-70, 0, resource{5, 0})
	r.nodes[0].place(-70, 0, resource{9, 0})
	r.until(5)
	r.nodes[0].Leave()
	r.until(20)
	want(t, "done, and frames", []int{r.nodes[0].done, len(r.frames)}, []int{2, 0})
}
