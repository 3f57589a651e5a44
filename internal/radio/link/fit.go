package link

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
)

// Looking 64 gains up in a table costs more than anything else about a block. Most laws are smooth,
// so a polynomial for each doubling of the squared distance serves, and its coefficients fit in registers.
const (
	firstOctave = 8  // 16 m
	octaves     = 15 // to 2.9 km
	// fitTolerance is the greatest relative error of a polynomial that is used: 0.02 dB, which is about the table's.
	fitTolerance = 0.0046
)

// fit is a law towards the commonest kind of antenna. Its polynomials are in the mantissa of the squared distance less 1.5.
// An octave that none fits, and the last, which stands for all other distances, have a negative constant.
type fit struct {
	c0, c1, c2, c3, c4 [octaves + 1]float32
	table              uint32   // of that kind of antenna
	_                  [60]byte // makes it start on a cache line
}

// newFit returns nil if too few octaves can be fitted to be of use.
func newFit(gain func(d2 float64) float64, table uint32) *fit {
	f, fitted := &fit{table: table}, 0
	f.c0[octaves] = -1
	for octave := range octaves {
		at := func(x float64) float64 { return gain(math.Ldexp(1.5+x, firstOctave+octave)) }
		// The polynomial through the five Chebyshev nodes 0, ±a and ±b, by its even and its odd part.
		a, b, c0 := math.Cos(math.Pi/10)/2, math.Cos(3*math.Pi/10)/2, at(0)
		even := func(x float64) float64 { return ((at(x)+at(-x))/2 - c0) / (x * x) }
		odd := func(x float64) float64 { return (at(x) - at(-x)) / (2 * x) }
		c4, c3 := (even(a)-even(b))/(a*a-b*b), (odd(a)-odd(b))/(a*a-b*b)
		c2, c1 := even(a)-c4*a*a, odd(a)-c3*a*a
		fits := true
		for x := -0.5; x <= 0.5 && fits; x += 1. / 128 {
			fits = math.Abs((((c4*x+c3)*x+c2)*x+c1)*x+c0-at(x)) < fitTolerance*at(x)
		}
		if f.c0[octave] = -1; fits {
			f.c0[octave], f.c1[octave], f.c2[octave], f.c3[octave], f.c4[octave] = float32(c0), float32(c1), float32(c2), float32(c3), float32(c4)
			fitted++
		}
	}
	if fitted < octaves/2 {
		return nil
	}
	return f
}

// powersByFit is simd.Powers for the lanes that a fit covers. It returns the others, which it sets to 0.
//
//simd:kernel fittedPowers
func powersByFit(out, x, y *simd.Floats, table *simd.Words, s *simd.Source, f *fit, set uint64) (rest uint64) {
	for i := range out {
		d2 := simd.Norm2(x[i]-s.X, y[i]-s.Y)
		octave := min(math.Float32bits(d2)>>23-(127+firstOctave), octaves)
		m := math.Float32frombits(math.Float32bits(d2)&(1<<23-1)|127<<23) - 1.5
		p := s.Power * simd.MulAdd(simd.MulAdd(simd.MulAdd(simd.MulAdd(f.c4[octave], m, f.c3[octave]), m, f.c2[octave]), m, f.c1[octave]), m, f.c0[octave])
		wanted, covered := d2 <= s.Reach2 && simd.Has(set, i), p >= 0 && table[i] == f.table
		kept := float32(0)
		if wanted && covered && p >= s.Floor {
			kept = p
		}
		out[i] = kept
		rest |= simd.Bit(wanted && !covered) << i
	}
	return rest
}

// powers is simd.Powers, by the law's fit where it has one.
func (l *law) powers(out, x, y *simd.Floats, table *simd.Words, s *simd.Source, set uint64) {
	if l.fit == nil {
		simd.Powers(out, x, y, table, s, set)
		return
	}
	for lane := range simd.Each(fittedPowers(out, x, y, table, s, l.fit, set)) {
		if p := s.Gains[simd.GainCell(simd.Norm2(x[lane]-s.X, y[lane]-s.Y))+table[lane]] * s.Power; p >= s.Floor {
			out[lane] = p
		}
	}
}
