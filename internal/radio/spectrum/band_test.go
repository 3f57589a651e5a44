package spectrum

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
)

// Signals come and go in any order, and the levels are compared with sums in double precision.
func TestRoundingErrorsDoNotBuildUpInTheLevels(t *testing.T) {
	const faintest = 1e-10
	for name, strongest := range map[string]float64{"weak signals": strongRatio, "signals from a metre away": 1e7} {
		r := rand.New(rand.NewPCG(1, 2))
		block := &Block{Energy: new(Energy), Thresholds: noThresholds}
		channel := &Channel{Blocks: []*Block{block}, Faintest: faintest, far: []*farField{{}}}
		var onAir []*Signal
		for step := range 100000 {
			if r.IntN(6) >= len(onAir) {
				s := new(Signal)
				s.Blocks, s.Power = []int{0}, make([]simd.Floats, 1)
				for lane := range 4 {
					s.Power[0][lane] = float32(faintest * strongest * r.Float64())
				}
				channel.Add(s)
				onAir = append(onAir, s)
			} else {
				i := r.IntN(len(onAir))
				channel.Remove(onAir[i])
				onAir = slices.Delete(onAir, i, i+1)
			}
			if !slices.EqualFunc(block.Arrivals(), onAir, func(a Arrival, s *Signal) bool { return a.Signal == s }) {
				t.Fatalf("%s, step %d: the arrivals are not the signals on the air, oldest first", name, step)
			}
			for lane := range 4 {
				want := 0.0
				for _, s := range onAir {
					want += float64(s.Power[0][lane])
				}
				if got := float64(block.Level[lane]); math.Abs(got-want) > 0.25*faintest+1e-6*want {
					t.Fatalf("%s, step %d: the level is %g, and the signals sum to %g", name, step, got, want)
				}
			}
		}
	}
}
