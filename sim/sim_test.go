package sim

import (
	"cmp"
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	_ "github.com/v2xbridge/v2xbridge/internal/testenv/seeded"
)

func TestTimersFireInOrderOfTimeThenOfSetting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		type setting struct {
			timer int
			at    Time
		}
		var clock Clock
		var pending, fired []setting
		timers := make([]*Timer, 30)
		for i := range timers {
			timers[i] = clock.NewTimer(func() { fired = append(fired, setting{i, clock.Now()}) })
		}
		pick := func(t *rapid.T) int {
			i := rapid.IntRange(0, len(timers)-1).Draw(t, "timer")
			pending = slices.DeleteFunc(pending, func(s setting) bool { return s.timer == i })
			return i
		}
		ahead := func(t *rapid.T) Time {
			const bucket = 1 << bucketShift
			unit := rapid.SampledFrom([]Time{bucket / 4, bucket / 4, bucket + 1, bucket * buckets / 4}).Draw(t, "unit")
			return clock.Now() + Time(rapid.IntRange(0, 6).Draw(t, "ahead"))*unit
		}
		set := func(t *rapid.T) {
			s := setting{pick(t), ahead(t)}
			timers[s.timer].Set(s.at)
			pending = append(pending, s)
		}
		t.Repeat(map[string]func(*rapid.T){
			"set": set, "set more": set, "set again": set,
			"stop": func(t *rapid.T) { timers[pick(t)].Stop() },
			"run": func(t *rapid.T) {
				end := ahead(t)
				fired = nil
				clock.RunUntil(end)
				slices.SortStableFunc(pending, func(a, b setting) int { return cmp.Compare(a.at, b.at) })
				due := 0
				for due < len(pending) && pending[due].at < end {
					due++
				}
				if !slices.Equal(fired, pending[:due]) || clock.Now() != end {
					t.Fatalf("fired %v, want %v", fired, pending[:due])
				}
				pending = pending[due:]
			},
		})
	})
}

// The first outputs of the reference SplitMix64 for the seed 1234567.
func TestAStreamIsSplitMix64(t *testing.T) {
	stream := Key(1234567).Stream()
	for _, want := range []uint64{6457827717110365317, 3203168211198807973, 9817491932198370423} {
		if got := stream.Uint64(); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}

func TestNamesDoNotRunTogetherInKeys(t *testing.T) {
	if root := Key(1); root.With("ab").With("c") == root.With("a").With("bc") || root.With("") == root {
		t.Error("two purposes share a key")
	}
}

func TestUnitsAndHeadings(t *testing.T) {
	if mw := DBm(20).Milliwatts(); math.Abs(mw-100) > 1e-9 || math.Abs(float64(FromMilliwatts(mw))-20) > 1e-9 {
		t.Errorf("20 dBm is %v mW", mw)
	}
	if east := Direction(90); east.Distance(Point{X: 1}) > 1e-9 || (Point{X: -1}).Heading() != 270 {
		t.Errorf("east is %v", east)
	}
	if got := Seconds(0.1 + 0.2); got != 300*time.Millisecond {
		t.Errorf("0.1 + 0.2 s is %v", got)
	}
}
