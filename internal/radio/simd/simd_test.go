package simd

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd/simdtest"
)

func spread(r *rand.Rand, low, high float64) (f Floats) {
	for i := range f {
		f[i] = float32(low * math.Pow(high/low, r.Float64()))
	}
	return f
}

func TestTheManualTwinsGiveTheSameBits(t *testing.T) {
	simdtest.Compare(t, &vectorLevel, map[string]any{
		"Add": Add, "Subtract": Subtract,
		"AddHalves": func(sum *Floats, rows *[Lanes]Floats, set uint64) {
			var halves [Lanes]Halves
			for i := range rows {
				Halve(&halves[i], &rows[i])
			}
			AddHalves(sum, &halves, set)
		},
	})
}

func TestLog2AndExp2AreAsCloseAsTheySay(t *testing.T) {
	for x := float32(-119); x < 119; x += 0.0137 {
		want := math.Exp2(float64(x))
		if got := float64(Exp2(x)); math.Abs(got/want-1) > 6e-5 {
			t.Fatalf("Exp2(%v) = %v, want %v", x, got, want)
		}
		if got := Log2(float32(want)); Abs(got-x) > 2e-5 {
			t.Fatalf("Log2(%v) = %v, want %v", want, got, x)
		}
	}
}

func TestAHistogramCountsEachLaneOnce(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for range 500 {
		var bins Words
		var got, want [40 + HistogramSlack]int32
		first, width, set := r.Uint32N(20), 1+r.Uint32N(20), r.Uint64()>>r.IntN(64)|-r.Uint64N(2)
		for i := range bins {
			bins[i] = first + r.Uint32N(width)
			if Has(set, i) {
				want[bins[i]]++
			}
		}
		Histogram(got[:], &bins, set, first)
		if got != want {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestHalvesAreWithinTwoHundredthsOfADecibel(t *testing.T) {
	want := spread(rand.New(rand.NewPCG(5, 6)), 1e-15, 1e3)
	var rows [Lanes]Halves
	var got Floats
	Halve(&rows[63], &want)
	AddHalves(&got, &rows, 1<<63)
	for i := range got {
		if off := 10 * math.Log10(float64(got[i]/want[i])); !(math.Abs(off) < 0.02) {
			t.Errorf("lane %d: %v dB off", i, off)
		}
	}
}

func TestFadingDrawsAreUniformAndUncorrelated(t *testing.T) {
	var table FadeTable
	for i := range table {
		table[i] = (float32(i) + 0.5) / float32(len(table))
	}
	r := rand.New(rand.NewPCG(3, 4))
	var keys Words
	for i := range keys {
		keys[i] = r.Uint32()
	}
	const frames = 20000
	var mean, product [Lanes]float64
	for range frames {
		var u Floats
		for i := range u {
			u[i] = 1
		}
		Fade(&u, &keys, &table, r.Uint32(), 0)
		for i := range u {
			mean[i] += float64(u[i]) / frames
			product[i] += 12 * float64(u[i]-0.5) * float64(u[(i+1)%Lanes]-0.5) / frames
		}
	}
	for i := range mean { // five standard errors
		if math.Abs(mean[i]-0.5) > 0.011 || math.Abs(product[i]) > 0.036 {
			t.Errorf("lane %d: mean %.3f, correlation with the next %.3f", i, mean[i], product[i])
		}
	}
}

func TestCountPutsEachPointInRangeIntoItsRing(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		x, y, set := spread(r, 30, 900), spread(r, 30, 900), r.Uint64()
		rings := Bins{Bin: float32(10 + r.IntN(80)), Range: 700}
		var got, want [70 + HistogramSlack]int32
		var inRange uint64
		for lane := range Each(set) {
			if d := math.Hypot(float64(x[lane]), float64(y[lane])); d < 700 {
				want[int(d/float64(rings.Bin))]++
				inRange |= 1 << lane
			}
		}
		if counted := rings.Count(got[:], &x, &y, set, uint32(30/rings.Bin)); counted != inRange || got != want {
			t.Fatalf("rings of %v m: counted %x as %v, want %x as %v", rings.Bin, counted, got, inRange, want)
		}
	}
}
