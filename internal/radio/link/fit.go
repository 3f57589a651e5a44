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

// fit is a law towards the commonest kind of antenna. Its polynomials are in the mantissa of the squared distance.
// An octave that none fits, and the last, which stands for all other distances, have a negative constant.
type fit struct {
	c0, c1, c2, c3, c4 [octaves + 1]float32
}

// newFit returns nil if too few octaves can be fitted to be of use.
func newFit(gain func(d2 float64) float64) *fit {
	f, fitted := new(fit), 0
	f.c0[octaves] = -1
	for octave := range octaves {
		at := func(x float64) float64 { return gain(math.Ldexp(1.5+x, firstOctave+octave)) }
		// The polynomial through the five Chebyshev nodes 0, ±a and ±b, by its even and its odd part.
		a, b, c0 := math.Cos(math.Pi/10)/2, math.Cos(3*math.Pi/10)/2, at(0)
		even := func(x float64) float64 { return ((at(x)+at(-x))/2 - c0) / (x * x) }
		odd := func(x float64) float64 { return (at(x) - at(-x)) / (2 * x) }
		c4, c3 := (even(a)-even(b))/(a*a-b*b), (odd(a)-odd(b))/(a*a-b*b)
		c2, c1 := even(a)-c4*a*a, odd(a)-c3*a*a
		c := [...]float64{c0, c1, c2, c3, c4}
		for low := range len(c) - 1 { // moves its origin from 1.5 to 0, by Horner's scheme
			for i := len(c) - 2; i >= low; i-- {
				c[i] -= float64(1.5 * c[i+1])
			}
		}
		fits := true
		for x := -0.5; x <= 0.5 && fits; x += 1. / 128 {
			fits = math.Abs((((c4*x+c3)*x+c2)*x+c1)*x+c0-at(x)) < fitTolerance*at(x)
		}
		f.c0[octave] = -1
		if fits {
			f.c0[octave], f.c1[octave], f.c2[octave], f.c3[octave], f.c4[octave] = float32(c[0]), float32(c[1]), float32(c[2]), float32(c[3]), float32(c[4])
			fitted++
		}
	}
	if fitted < octaves/2 {
		return nil
	}
	return f
}

// fittedPowersLoop is simd.Powers for the lanes that a fit covers. It returns the others in reach, which it sets to 0.
//
//simd:kernel
func fittedPowersLoop(out, x, y *simd.Floats, s *simd.Source, f *fit, set uint64) (rest uint64) {
	for i := range out {
		d2 := simd.Norm2(x[i]-s.X, y[i]-s.Y)
		octave := min(math.Float32bits(d2)>>23-(127+firstOctave), octaves)
		m := math.Float32frombits(math.Float32bits(d2)&(1<<23-1) | 127<<23)
		p := s.Power * simd.MulAdd(simd.MulAdd(simd.MulAdd(simd.MulAdd(f.c4[octave], m, f.c3[octave]), m, f.c2[octave]), m, f.c1[octave]), m, f.c0[octave])
		wanted, kept := simd.Has(set, i) && d2 <= s.Reach2, float32(0)
		if wanted && p >= s.Floor {
			kept = p
		}
		out[i] = kept
		rest |= simd.Bit(wanted && p < 0) << i
	}
	return rest
}

// powers is simd.Powers, by the law's fit where it has one.
func (l *law) powers(out, x, y *simd.Floats, a *kinds, s *simd.Source, set uint64) {
	if l.fit == nil {
		simd.Powers(out, x, y, &a.table, s, set)
	} else if rest := fittedPowers(out, x, y, s, l.fit, set&^a.rare) | set&a.rare; rest != 0 {
		lookUp(out, x, y, &a.table, s, rest)
	}
}

// lookUp is simd.Powers for a few lanes, and leaves the others alone.
func lookUp(out, x, y *simd.Floats, table *simd.Words, s *simd.Source, set uint64) {
	for ; set != 0; set &= set - 1 {
		lane := simd.First(set)
		if d2 := simd.Norm2(x[lane]-s.X, y[lane]-s.Y); d2 <= s.Reach2 {
			if p := s.Gains[simd.GainCell(d2)+table[lane]] * s.Power; p >= s.Floor {
				out[lane] = p
			}
		}
	}
}
