package simd

import (
	"math"
	"math/rand/v2"
	"testing"
)

func spread(r *rand.Rand, low, high float64) (f Floats) {
	for i := range f {
		f[i] = float32(low * math.Pow(high/low, r.Float64()))
	}
	return f
}

func TestVectorAndPlainFormsGiveTheSameBits(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	gains := make([]float32, 2*GainCells)
	for i := range gains {
		gains[i] = r.Float32()
	}
	var fades FadeTable
	copy(fades[:], gains)
	var rows [Lanes]Halves
	for range 2000 {
		x, y := spread(r, 1e-3, 1e5), spread(r, 1e-3, 1e3)
		power, level := spread(r, 1e-12, 1), spread(r, 1e-12, 1)
		x[3], x[4], y[4], level[5] = 1e18, 0, 0, power[5]
		var table, keys Words
		var sum Sums
		for i := range table {
			table[i], keys[i], sum[i] = r.Uint32N(2)*GainCells, r.Uint32(), r.Float64()
		}
		source := Source{Gains: gains, Power: r.Float32(), Reach2: r.Float32() * 1e9, Floor: 0.1}
		bins := Bins{X: r.Float32(), Bin: 25, Range: 900}
		key, set := r.Uint32(), r.Uint64()
		halve(&rows[r.IntN(Lanes)], &level)

		type state struct {
			a, b   Floats
			v, w   Words
			sum    Sums
			halves Halves
			set    uint64
		}
		for name, twins := range map[string][2]func(*state){
			"Powers":     {func(s *state) { Powers(&s.a, &x, &y, &table, &source) }, func(s *state) { powers(&s.a, &x, &y, &table, &source) }},
			"Fade":       {func(s *state) { Fade(&s.a, &keys, &fades, key, 1e-6) }, func(s *state) { fade(&s.a, &keys, &fades, key, 1e-6) }},
			"Add":        {func(s *state) { Add(&s.sum, &s.b, &s.a) }, func(s *state) { add(&s.sum, &s.b, &s.a) }},
			"Subtract":   {func(s *state) { Subtract(&s.sum, &s.b, &s.a) }, func(s *state) { subtract(&s.sum, &s.b, &s.a) }},
			"Accumulate": {func(s *state) { Accumulate(&s.a, &s.b) }, func(s *state) { accumulate(&s.a, &s.b) }},
			"Cut":        {func(s *state) { Cut(&s.a, power[9]) }, func(s *state) { cut(&s.a, power[9]) }},
			"Halve":      {func(s *state) { Halve(&s.halves, &s.a) }, func(s *state) { halve(&s.halves, &s.a) }},
			"AddHalves":  {func(s *state) { AddHalves(&s.a, &rows, set) }, func(s *state) { addHalves(&s.a, &rows, set) }},
			"Within":     {func(s *state) { s.set = Within(&keys, keys[7], key) }, func(s *state) { s.set = within(&keys, keys[7], key) }},
			"AtLeast":    {func(s *state) { s.set = AtLeast(&s.a, &s.b) }, func(s *state) { s.set = atLeast(&s.a, &s.b) }},
			"Above":      {func(s *state) { s.set = Above(&s.a, &s.b, 2.5, 1e-7) }, func(s *state) { s.set = above(&s.a, &s.b, 2.5, 1e-7) }},
			"Toggle":     {func(s *state) { Toggle(&s.v, &s.w, set, key) }, func(s *state) { toggle(&s.v, &s.w, set, key) }},
			"Measure":    {func(s *state) { s.set = Measure(&s.a, &s.v, &x, &y, &bins) }, func(s *state) { s.set = measure(&s.a, &s.v, &x, &y, &bins) }},
		} {
			vector := state{a: power, b: level, v: table, w: keys, sum: sum}
			plain := vector
			twins[0](&vector)
			twins[1](&plain)
			if vector != plain {
				t.Fatalf("%s differs:\n%v\n%v", name, vector, plain)
			}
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
