package t109

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	_ "github.com/v2xbridge/v2xbridge/internal/testenv/seeded"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/internal/mactest"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

const (
	µs = time.Microsecond
	ms = time.Millisecond
)

// roadside sends packets that take 712 µs: 1,000 bytes on the air at 12 Mb/s.
func roadside(number, packets int) mac.Station {
	return mac.Station{Unit: number, Traffic: mac.Traffic{Roadside: true, Packets: packets, Bytes: 942, LastBytes: 942, Rate: 12, Every: cycle}}
}

func fitted(packets int, change func(*settings)) settings {
	s := Model().Defaults.(settings)
	change(&s)
	return s.Fit([]mac.Traffic{roadside(0, packets).Traffic}).(settings)
}

func noBackoff(s *settings) { s.CW = 0 }

func TestSynchronisedUnitsFillTheirOwnPeriods(t *testing.T) {
	w, s := mactest.New(t, 1), fitted(6, noBackoff)
	w.Add(s, 0, roadside(0, 6))
	w.Add(s, 80, mac.Station{})
	w.Add(s, 160, roadside(1, 1))
	w.RunUntil(cycle + 720*µs)
	w.Expect(t, "0s A>B", "744µs A>B", "1.488ms A>B", "2.232ms A>B", "6.24ms A>B", "6.984ms A>B", "12.48ms C>B", "100ms A>B")
}

func TestALongerPeriodHoldsTheSlidesSevenPackets(t *testing.T) {
	for length, want := range map[sim.Time]int{longestPeriod: 3, 6 * ms: 1} {
		s, unit := Model().Defaults.(settings), roadside(0, 7)
		s.LongestPeriod, unit.Traffic.Bytes, unit.Traffic.LastBytes = length, 1000, 1000
		s = s.Fit([]mac.Traffic{unit.Traffic}).(settings)
		w := mactest.New(t, 1)
		w.Add(s, 0, unit)
		w.RunUntil(cycle - 1)
		if last := int(w.Frames[6].End / periodSpacing); *s.PerUnit != want || last != want-1 {
			t.Errorf("periods of %v: it has %d, and ends in number %d", length, *s.PerUnit, last+1)
		}
	}
}

func TestUnitsWithoutASharedClockBlankTheirOverlapUnlessTheySenseEachOther(t *testing.T) {
	for mode, want := range map[string][]string{
		"unsynchronised": {"0s A>", "100µs C>"},
		carrierSense:     {"58µs A>BC", "828µs C>AB"},
	} {
		w := mactest.New(t, 1)
		s := fitted(1, func(s *settings) { s.CW, s.Units, s.Offsets = 0, mode, []sim.Time{0, 100 * µs} })
		w.Add(s, 0, roadside(0, 1))
		w.Add(s, 45, mac.Station{})
		w.Add(s, 90, roadside(1, 1))
		w.RunUntil(cycle)
		w.Expect(t, want...)
	}
}

// The hidden-terminal trial: C cannot hear the unit A, and B, between them, can relay.
func TestAHiddenVehicleSpoilsAPeriodUntilItIsRelayed(t *testing.T) {
	w, s := mactest.New(t, 1), fitted(1, noBackoff)
	w.Add(s, 0, roadside(0, 1))
	relay, hidden := w.Add(s, 80, mac.Station{}), w.Add(s, 160, mac.Station{})
	hidden.SendAt(cycle + 100*µs)
	relay.SendAt(cycle + 50*ms)
	hidden.SendAt(2*cycle + 100*µs)
	w.RunUntil(3 * cycle)
	// The period lasts 720 µs; then come 64 µs of guard and 58 µs of space.
	w.Expect(t, "0s A>B", "100.158ms C>", "100ms A>", "150.058ms B>AC", "200ms A>B", "200.842ms C>B")
}

func TestAPeriodIsRelayedThreeTimesAndForgottenAwayFromTheUnit(t *testing.T) {
	w, s := mactest.New(t, 1), fitted(1, noBackoff)
	unit := w.Add(s, 0, roadside(0, 1))
	for i := range sim.Time(5) {
		w.Add(s, 80*float64(i+1), mac.Station{}).SendAt((i + 1) * 10 * ms)
	}
	known := func() (all []string) {
		for _, n := range w.Nodes[1:] {
			k := &n.MAC.(*vehicle).knows
			k.age(w.Now())
			text := fmt.Sprint(k.status)
			for _, e := range k.entries {
				text += fmt.Sprint("/", e.transfers)
			}
			all = append(all, text)
		}
		return all
	}
	w.RunUntil(60 * ms)
	unit.MoveTo(sim.Point{X: -1000})
	for _, want := range []string{"4/3 5/2 6/1 7/0 0", "5/2 6/1 7/0 0 0", "6/1 7/0 0 0 0", "7/0 0 0 0 0", "0 0 0 0 0"} {
		if got := strings.Join(known(), " "); got != want {
			t.Errorf("at %v, status/transfers: %s, want %s", w.Now(), got, want)
		}
		w.RunUntil(w.Now() + s.Valid)
	}
}

// watched is a radio that checks each frame against what its vehicle knows then.
type watched struct {
	phy.Radio
	check func(phy.Frame)
}

func (w watched) Send(f phy.Frame) {
	w.check(f)
	w.Radio.Send(f)
}

func TestNoVehicleSendsIntoAKnownPeriodOrBeyondItsAirtime(t *testing.T) {
	checked := 0
	rapid.Check(t, func(t *rapid.T) {
		packets := rapid.IntRange(1, 12).Draw(t, "packets")
		s := fitted(packets, func(s *settings) {
			s.Units = rapid.SampledFrom([]string{synchronised, carrierSense, "unsynchronised"}).Draw(t, "units")
			s.CW = rapid.SampledFrom([]int{0, 63, 1023}).Draw(t, "cw")
		})
		w := mactest.New(t, rapid.Uint64().Draw(t, "seed"))
		random := sim.Key(rapid.Uint64().Draw(t, "layout")).Stream()
		for i := range rapid.IntRange(1, 6).Draw(t, "roadside") {
			w.Add(s, random.Float64()*400, roadside(i, packets))
		}
		for range 12 {
			n := w.Add(s, random.Float64()*400, mac.Station{})
			v := n.MAC.(*vehicle)
			v.Radio = watched{v.Radio, func(f phy.Frame) {
				v.knows.age(w.Now())
				for _, e := range v.knows.entries {
					checked++
					for start := e.start - cycle; start < w.Now()+cycle; start += cycle {
						if w.Now() < start+e.length+s.Guard && w.Now()+f.Rate.Airtime(f.Bytes) > start-s.Guard {
							t.Fatalf("a frame at %v runs into the period of %v at %v", w.Now(), e.length, start)
						}
					}
				}
			}}
			for range 40 {
				n.SendAt(sim.Time(random.Int64N(int64(time.Second))), func(m *mac.Message) { m.Bytes = random.IntN(310) })
			}
			w.At(sim.Time(random.Int64N(int64(time.Second))), func() { n.MoveTo(sim.Point{X: random.Float64() * 400}) })
		}
		w.RunUntil(time.Second)
		for _, last := range w.Frames {
			var onAir sim.Time
			for _, f := range w.Frames {
				if f.From == last.From && f.End <= last.End {
					onAir += max(0, f.End-max(f.Start, last.End-cycle))
				}
			}
			if unit := last.Header.(*controlField).roadside; unit && onAir > unitAirtime || !unit && onAir > vehicleAirtime {
				t.Fatalf("%v ends a cycle with %v on the air", last, onAir)
			}
		}
	})
	if checked < 10000 {
		t.Errorf("only %d frames met a known period", checked)
	}
}

func TestAirtimeLimitsRefuseTraffic(t *testing.T) {
	vehicle := func(bytes int, every sim.Time) mac.Traffic {
		return mac.Traffic{Packets: 1, Bytes: bytes, LastBytes: bytes, Rate: 6, Every: every}
	}
	s := fitted(16, noBackoff)
	if err := s.Admit(vehicle(131, cycle)); err != nil {
		t.Errorf("131 bytes at 6 Mb/s are the most that fit: %v", err)
	}
	for reason, traffic := range map[string]mac.Traffic{
		"may last 300µs":      vehicle(132, cycle),
		"may send for 660µs":  vehicle(100, cycle/3),
		"may send for 10.5ms": roadside(0, 16).Traffic,
	} {
		if err := s.Admit(traffic); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("want %q, got %v", reason, err)
		}
	}
	if filled, _ := Model().Defaults.(settings).pack(mac.Traffic{Packets: 8, Bytes: 942, LastBytes: 406, Rate: 12}); !slices.Equal(filled, []sim.Time{2944 * µs, 2584 * µs}) {
		t.Errorf("7,000 bytes fill %v", filled)
	}
}
