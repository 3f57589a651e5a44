package propagation

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

var defaultStar = starModel.Defaults.(star)

func TestStarReachesItsRange(t *testing.T) {
	for _, mhz := range []float64{800, 5900} {
		near(t, "loss at 210 m", float64(defaultStar.Loss(car(mhz, 210))), 20+77, 1e-9)
	}
	near(t, "twice as far", float64(defaultStar.Loss(car(800, 420))), 97+40*lg(2), 1e-9)
}

func TestStarTurns(t *testing.T) {
	s := place(t, defaultStar, 760, nil)
	median := func(d float64) float64 { return float64(starSight.Loss(car(760, d))) }
	near(t, "along a street", between(s, pt(20, 52), pt(220, 47)), 0, 0)
	near(t, "across a wide street", between(s, pt(20, -10), pt(120, 10)), 0, 0)
	near(t, "one turn", median(math.Hypot(100, 50))+between(s, pt(-100, 0), pt(0, 50)), 96.10, 0.01)

	s1, s2 := 3.45e4*math.Pow(760e6, -0.46), 0.54*math.Pow(760e6, 0.076)
	twoTurns := median(20+50+30) + 10*lg(20*50*30/100.0) - 20*lg(s1) - 20*lg(s2)
	near(t, "two turns", median(math.Hypot(50, 50))+between(s, pt(80, 50), pt(130, 100)), twoTurns, 0.01)
}

func randomGrid(t *rapid.T) *grid {
	s := defaultStreets("grid")
	s.Spacing = rapid.SampledFrom([]float64{50, 33.3, 80, 250}).Draw(t, "spacing")
	s.WideEvery = s.Spacing * float64(rapid.IntRange(0, 7).Draw(t, "wide every"))
	return newGrid(s)
}

func TestStarGridMatchesPlainStar(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, r, mhz := randomGrid(t), seeded(t), rapid.Float64Range(400, 6000).Draw(t, "MHz")
		f := randomFan(r, 800)
		f.Origin = anywhere(r, 1e7)
		plain := plainStar(g, mhz)
		got, want := added(newStarGrid(g, mhz), f), added(plain, f)
		for i := range got {
			if math.Abs(got[i]-want[i]) > 0.01 && !onEdge(plain, f, i, want[i]) {
				t.Fatalf("link %d: %v dB, want %v dB", i, got[i], want[i])
			}
		}
	})
}

// onEdge reports whether a millimetre at either end changes the loss, as at a wall. Single precision may put such a link on either side.
func onEdge(s Shadow, f *Fan, i int, loss float64) bool {
	for _, v := range []*float32{&f.X[i], &f.Y[i], &f.FromX, &f.FromY} {
		for _, step := range []float32{-1e-3, 1e-3} {
			old := *v
			*v += step
			moved := added(s, f)[i]
			if *v = old; math.Abs(moved-loss) > 0.01 {
				return true
			}
		}
	}
	return false
}

func TestStarVectorsGiveTheSameBits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, f := newStarGrid(randomGrid(t), 800), randomFan(seeded(t), 800)
		if rapid.Bool().Draw(t, "on whole metres") {
			f.FromX, f.FromY = round32(f.FromX), round32(f.FromY)
			for i := range f.X {
				f.X[i], f.Y[i] = round32(f.X[i]), round32(f.Y[i])
			}
		}
		want := slices.Clone(f.Power)
		for i := range want { // one link never fills a vector
			one := *f
			one.X, one.Y, one.Height, one.Power = f.X[i:i+1], f.Y[i:i+1], f.Height[i:i+1], want[i:i+1]
			s.Attenuate(&one)
		}
		if s.Attenuate(f); !slices.Equal(f.Power, want) {
			t.Fatalf("got %v, want %v", f.Power, want)
		}
	})
}

func BenchmarkStar(b *testing.B) {
	b.Run("grid", func(b *testing.B) { benchmark(b, place(b, defaultStar, 800, nil)) })
	b.Run("plain", func(b *testing.B) { benchmark(b, plainStar(newGrid(defaultStar.Streets), 800)) })
	onMap := defaultStar
	onMap.Streets.Layout = "map"
	b.Run("map", func(b *testing.B) { benchmark(b, place(b, onMap, 800, blocks(0))) })
}
