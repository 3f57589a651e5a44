package dtdma

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	_ "github.com/v2xbridge/v2xbridge/internal/testenv/seeded"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/assist"
	"github.com/v2xbridge/v2xbridge/mac/internal/mactest"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

const (
	ms    = time.Millisecond
	frame = 100 * ms
)

func paper() settings { return Model().Defaults.(settings) }

// small has a frame of that many slots of 1 ms.
func small(slots int) settings {
	s := paper()
	s.Slot, s.Frame = new(ms), sim.Time(slots)*ms
	return s
}

// holding adds a node that has already picked a slot of the first frame.
func holding(w *mactest.World, s settings, x float64, slot int, station mac.Station) *node {
	n := w.Add(s, x, station).MAC.(*node)
	n.state, n.held, n.due = chosen, slot, 0
	n.timer.Set(n.occurrence(slot, 0))
	return n
}

// steering is a period controller that does as the test says.
type steering struct {
	period, retry sim.Time
	uses          []float64
}

func (*steering) Begin(sim.Time)          {}
func (s *steering) Succeeded(use float64) { s.uses = append(s.uses, use) }
func (s *steering) Retry() sim.Time       { return s.retry }
func (s *steering) Period() sim.Time      { return s.period }

func steered(c *steering) mac.Station {
	station := mactest.Beacons(0)
	station.Steered = c
	return station
}

func TestTable3(t *testing.T) {
	s := paper().Fit([]mac.Traffic{mactest.Beacons(frame).Traffic}).(settings)
	if s.slots() != 416 || s.slot() != 240*time.Microsecond || s.airtime(100, 12) != 208*time.Microsecond {
		t.Errorf("%d slots of %v, packets of %v", s.slots(), s.slot(), s.airtime(100, 12))
	}
}

func TestTwoNodesKeepTheirSlots(t *testing.T) {
	w, s := mactest.New(t, 1), small(4)
	holding(w, s, 0, 1, mactest.Beacons(s.Frame))
	holding(w, s, 50, 3, mactest.Beacons(s.Frame))
	w.RunUntil(3 * s.Frame)
	w.Expect(t, "1ms A>B", "3ms B>A", "5ms A>B", "7ms B>A", "9ms A>B", "11ms B>A")
}

func TestANewcomerTakesTheOneSlotThatNoNodeWithinTwoHopsUses(t *testing.T) {
	for seed := range uint64(20) {
		w, s := mactest.New(t, seed), small(3)
		holding(w, s, 0, 0, mactest.Beacons(s.Frame))
		holding(w, s, 80, 1, mactest.Beacons(s.Frame))
		w.Add(s, 160, mactest.Beacons(s.Frame)) // it listens for a frame, and hears of A only from B
		w.RunUntil(3 * s.Frame)
		w.Expect(t, "0s A>B", "1ms B>AC", "3ms A>B", "4ms B>AC", "5ms C>B", "6ms A>B", "7ms B>AC", "8ms C>B")
	}
}

func TestHiddenNodesLearnOfTheirCollisionFromRTC(t *testing.T) {
	w, s := mactest.New(t, 2), small(8)
	a := holding(w, s, 0, 2, mactest.Beacons(s.Frame))
	b := holding(w, s, 80, 5, mactest.Beacons(s.Frame))
	c := holding(w, s, 160, 2, mactest.Beacons(s.Frame))
	d := holding(w, s, 240, 7, mactest.Beacons(s.Frame))
	w.RunUntil(s.Frame)
	w.Expect(t, "2ms A>", "2ms C>D", "5ms B>AC", "7ms D>C")
	if fi := b.headers[0]; !fi.collided.has(2) || fi.collided.count() != 1 {
		t.Errorf("B reports RTC for %b", fi.collided)
	}
	if fi := d.headers[0]; fi.failed.has(2) || !fi.used.has(2) {
		t.Error("D does not report ACK for slot 2")
	}
	for n, want := range map[*node]bool{a: true, b: false, c: true} {
		n.look()
		if _, rtc := reports(n.view.heard, n.held); rtc != want {
			t.Errorf("RTC at node %v: %v", n.Address, rtc)
		}
	}

	w.RunUntil(s.Frame + 2*ms + 1)
	if a.state != chosen || c.state != chosen || a.held == 2 || a.held == 5 || c.held == 2 || c.held == 5 || c.held == 7 {
		t.Errorf("one frame after sending, A has picked slot %d and C slot %d", a.held, c.held)
	}
	w.RunUntil(20 * s.Frame)
	for _, f := range w.Frames[len(w.Frames)-4:] {
		if want := map[string]string{"A": "B", "B": "AC", "C": "BD", "D": "C"}[f.From]; f.Decoded != want {
			t.Errorf("in the end: %v", f)
		}
	}
}

// sent returns when a node began its packets.
func sent(w *mactest.World, name string) (starts []sim.Time) {
	for _, f := range w.Frames {
		if f.From == name {
			starts = append(starts, f.Start)
		}
	}
	return starts
}

func TestWithoutPeriodControlANACKCostsNoSlot(t *testing.T) {
	for seed := range uint64(10) {
		w, s := mactest.New(t, seed), small(8)
		a := holding(w, s, 0, 2, mactest.Beacons(2*s.Frame))
		neighbour, sets := w.Add(s, 80, mac.Station{}), newSets(3, s.slots())
		fi := &information{used: sets[0], failed: sets[1], collided: sets[2]}
		fi.used.add(2)
		fi.failed.add(2)
		w.At(5*ms, func() {
			neighbour.Station.Radio.Send(phy.Frame{Bytes: 100, Rate: 12, Power: 20, Header: fi, Tag: tag(5, 1), Payload: new(mac.Message)})
		})
		w.At(7*ms, func() {
			a.look()
			if nack, rtc := reports(a.view.heard, a.held); !nack || rtc {
				t.Fatalf("NACK %v, RTC %v", nack, rtc)
			}
			a.Send(&mac.Message{Bytes: 10, Rate: 12, Power: 20, Created: 7 * ms})
		})
		w.RunUntil(2 * s.Frame)
		if at := sent(w, "A"); len(at) != 2 || at[1] != s.Frame+2*ms {
			t.Fatalf("seed %d: A sent at %v", seed, at)
		}
	}
}

// hiddenOwner has A send in slot 2 of every second frame, from frame 0, and B in slot 1 of every frame.
// A node at 160 m hears only B.
func hiddenOwner(t *testing.T, seed uint64) (*mactest.World, settings) {
	w, s := mactest.New(t, seed), small(4)
	holding(w, s, 0, 2, mactest.Beacons(2*s.Frame))
	holding(w, s, 80, 1, mactest.Beacons(s.Frame))
	return w, s
}

func TestAMarkForAnOccurrenceThatIsPastHidesNoFreeSlot(t *testing.T) {
	picked := map[int]bool{}
	for seed := range uint64(30) {
		w, s := hiddenOwner(t, seed)
		c := w.Add(s, 160, mactest.Beacons(8*s.Frame)).MAC.(*node)
		c.due = 2*s.Frame + 3*ms // B has marked slot 2 for this frame, and it is free in the next
		c.timer.Set(c.due)
		w.RunUntil(c.due + 1)
		picked[c.held] = true
	}
	if !picked[2] || picked[1] {
		t.Errorf("C picked the slots %v", picked)
	}
}

func TestAPickedSlotIsGivenUpWhenLaterInformationShowsAHiddenOwner(t *testing.T) {
	for _, retry := range []int{1, 4} {
		for seed := range uint64(40) {
			w, s := hiddenOwner(t, seed)
			c := w.Add(s, 160, steered(&steering{period: 16 * s.Frame, retry: sim.Time(retry) * s.Frame})).MAC.(*node)
			c.timer.Stop()
			from := 3*s.Frame + 3*ms // nothing that C has heard by then is about slot 2 of frame 4
			w.At(from, func() {
				c.due = from
				c.look()
				c.choose(retry)
			})
			w.RunUntil(from + sim.Time(retry)*s.Frame + ms)
			if at := sent(w, "C"); len(at) != 1 || at[0]%(2*s.Frame) == 2*ms {
				t.Fatalf("T_E of %d frames, seed %d: C sent at %v", retry, seed, at)
			}
		}
	}
}

func TestASlotThatTurnsOutTakenTooLateIsSharedOrLeft(t *testing.T) {
	for _, rule := range []string{"share", "wait"} {
		w, s := hiddenOwner(t, 1)
		s.WhenFull = rule
		c := holding(w, s, 160, 2, steered(&steering{period: 16 * s.Frame, retry: s.Frame}))
		last := 4*s.Frame + 2*ms // A's, and C has no time left to pick another
		c.timer.Set(last)
		w.RunUntil(last + ms)
		if at := sent(w, "C"); (len(at) == 1 && at[0] == last) != (rule == "share") {
			t.Errorf("%s: C sent at %v", rule, at)
		}
	}
}

func TestANodeThatChangesItsPeriodKeepsOffAHiddenOwner(t *testing.T) {
	w, s := hiddenOwner(t, 1)
	control := &steering{period: 2 * s.Frame, retry: s.Frame}
	c := holding(w, s, 160, 2, steered(control))
	c.timer.Set(s.Frame + 2*ms) // it shares slot 2 with A, in the odd frames
	w.At(3*s.Frame+3*ms, func() { control.period = s.Frame })
	w.RunUntil(6 * s.Frame)
	if at := sent(w, "C"); len(at) < 3 || at[1] != 3*s.Frame+2*ms || at[2] == 4*s.Frame+2*ms {
		t.Errorf("C sent at %v", at)
	}
}

func TestFigure4AFailureIsFollowedWithinTEAndASuccessByAWholePeriod(t *testing.T) {
	for seed := range uint64(20) {
		w, s := mactest.New(t, seed), small(8)
		control := &steering{period: 8 * s.Frame, retry: 2 * s.Frame}
		holding(w, s, 0, 2, steered(control))
		holding(w, s, 80, 5, mactest.Beacons(s.Frame))
		w.At(2*ms, func() { w.Nodes[2].Station.Radio.Tone(0, ms/10, 20) })
		w.Add(s, 160, mac.Station{})
		w.RunUntil(13 * s.Frame)
		sent := sent(w, "A")
		if len(sent) != 3 || sent[1]-sent[0] <= s.Frame || sent[1]-sent[0] > s.Frame+control.retry || sent[2]-sent[1] != control.period {
			t.Fatalf("seed %d: A sent at %v", seed, sent)
		}
	}
}

func TestEquation2CountsTheSlotsThatOnlyFrameInformationShows(t *testing.T) {
	w, s := mactest.New(t, 1), small(8)
	control := &steering{period: s.Frame, retry: s.Frame}
	holding(w, s, 0, 2, steered(control))
	holding(w, s, 80, 5, mactest.Beacons(s.Frame))
	holding(w, s, 160, 7, mactest.Beacons(s.Frame)) // two hops from A
	holding(w, s, 240, 0, mactest.Beacons(s.Frame)) // three hops
	w.RunUntil(5 * s.Frame)
	if use := control.uses[len(control.uses)-1]; use != 3./8 {
		t.Errorf("slot use %v; the slots of A, B and C are 3 of 8", use)
	}
}

func TestATagHintsAtEveryFailure(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		slots := rapid.IntRange(1, maxSlots).Draw(t, "slots")
		slot, failed := rapid.IntRange(0, slots-1).Draw(t, "slot"), rapid.IntRange(0, slots-1).Draw(t, "failed")
		period := rapid.IntRange(0, horizon).Draw(t, "period")
		sets := newSets(3, slots)
		fi := &information{sets[0], sets[1], sets[2]}
		fi.failed.add(failed)
		v := view{heard: []phy.Detection{{Decoded: true, Header: fi, Tag: tag(slot, period)}}}
		gotSlot, gotPeriod := untag(v.heard[0].Tag)
		if nack, _ := reports(v.heard, failed); !nack || gotSlot != slot || gotPeriod != period {
			t.Fatalf("NACK %v, slot %d, period %d", nack, gotSlot, gotPeriod)
		}
	})
}

func TestAnotherMACsFrameInTheIdleTailTakesNoSlot(t *testing.T) {
	for _, slots := range []int{5, 64} {
		v := newView(slots, assist.Reservations{})
		length := sim.Time(slots)*ms + ms/2
		v.look(instant{}, []phy.Detection{{End: length - 1, Collision: true}}, length, ms)
		if use := v.use(itself); use != 0 {
			t.Errorf("%d slots: slot use %v", slots, use)
		}
	}
}

func TestAnotherMACsFrameIsNoPacketOfSlot0(t *testing.T) {
	v := newView(8, assist.Reservations{})
	v.look(instant{}, []phy.Detection{{End: ms / 2}, {End: 3 * ms, Decoded: true}}, 8*ms, ms)
	if v.decoded.has(0) || !v.missed.has(0) {
		t.Errorf("decoded %b, missed %b", v.decoded, v.missed)
	}
}

func TestNACKIsAFailureOnlyUnderPeriodControl(t *testing.T) {
	for keeps, station := range map[bool]mac.Station{true: mactest.Beacons(frame), false: steered(&steering{period: frame, retry: frame})} {
		n := holding(mactest.New(t, 1), paper(), 0, 0, station)
		if n.judge(true, false) != keeps {
			t.Errorf("keeps its slot: %v", !keeps)
		}
	}
}

func TestFigure7NodesWithLongPeriodsShareSlotsByFrame(t *testing.T) {
	for seed := range uint64(20) {
		w, s := mactest.New(t, seed), small(3)
		for i := range 5 { // five nodes in three slots, each sending in every fourth frame
			w.At(sim.Time(10*i)*s.Frame, func() {
				n := w.Add(s, float64(i), mactest.Beacons(4*s.Frame)).MAC.(*node)
				n.due = w.Now() + sim.Time(4+i)*s.Frame // it has heard all the others by then
				n.timer.Set(n.due)
			})
		}
		w.RunUntil(100 * s.Frame)
		for _, f := range w.Frames[len(w.Frames)-20:] {
			if len(f.Decoded) != 4 {
				t.Fatalf("seed %d: %v", seed, f)
			}
		}
	}
}

func TestWithNoSlotFreeANodeSharesOrWaits(t *testing.T) {
	for _, rule := range []string{"share", "wait"} {
		w, s := mactest.New(t, 1), small(2)
		s.WhenFull = rule
		holding(w, s, 0, 0, mactest.Beacons(s.Frame))
		holding(w, s, 10, 1, mactest.Beacons(s.Frame))
		late := w.Add(s, 20, mactest.Beacons(s.Frame))
		w.RunUntil(20 * s.Frame)
		if sent := strings.Contains(strings.Join(w.Log(), ""), "C>"); sent != (rule == "share") || len(late.Returned) < 5 {
			t.Errorf("%s: sent %v, %d beacons done with", rule, sent, len(late.Returned))
		}
	}
}

func TestWhatDoesNotFitIsRefused(t *testing.T) {
	for reason, traffic := range map[string]mac.Traffic{
		"does not fit a slot": {Packets: 1, Bytes: 1500, Rate: 6},
		"takes 2 packets":     {Packets: 2, Bytes: 100, Rate: 12},
		"cannot send every":   {Packets: 1, Bytes: 100, Rate: 12, Every: frame / 2},
	} {
		if err := paper().Fit([]mac.Traffic{traffic}).Admit(traffic); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("want %q, got %v", reason, err)
		}
	}
}

func TestSlotSetsAgreeWithPlainLists(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		slots := rapid.IntRange(1, 200).Draw(t, "slots")
		in := rapid.SliceOfN(rapid.Bool(), 2*slots, 2*slots).Draw(t, "members")
		cut := rapid.IntRange(0, slots).Draw(t, "cut")
		sets := newSets(3, slots)
		for i, member := range in {
			if member {
				sets[i/slots].add(i % slots)
			}
		}
		sets[2].splice(sets[0], sets[1], cut)
		absent := 0
		for slot := range slots {
			want := slot < cut && in[slot] || slot >= cut && in[slots+slot]
			if sets[2].has(slot) != want || !want && sets[2].nthAbsent(absent) != slot {
				t.Fatalf("slot %d", slot)
			}
			if !want {
				absent++
			}
		}
		if sets[2].count() != slots-absent {
			t.Fatal("count")
		}
		run, end := newSets(1, slots)[0], rapid.IntRange(0, slots).Draw(t, "end")
		run.addRun(cut, end)
		for slot := range 64 * len(run) {
			if run.has(slot) != (cut <= slot && slot < end) {
				t.Fatalf("slot %d of the run", slot)
			}
		}
	})
}
