package propagation

import (
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/v2xbridge/v2xbridge/sim"
)

func TestP1411LineOfSight(t *testing.T) {
	for _, c := range []struct {
		mhz, direct, h1, road float64
		lower, median, upper  float64
	}{
		{760, 10, 1.5, 0, 44.04, 50.04, 62.25},
		{760, 100, 1.5, 0, 76.88, 82.88, 96.88},
		{760, 100, 1.5, 0.75, 76.88, 82.88, 96.88}, // the road's height counts only in SHF
		{760, 50, 6, 0, 58.02, 64.02, 76.72},
		{5900, 100, 1.5, 0, 81.84, 87.84, 100.60},
		{5900, 100, 1.5, 0.75, 88.92, 94.92, 108.92},
		{5900, 200, 1.5, 1.6, 97.86, 103.86, 117.86}, // 67.86 dB at 20 m, then 30 dB a decade
	} {
		l := Link{c.mhz, math.Sqrt(square(c.direct) - square(c.h1-1.5)), c.h1, 1.5}
		for bound, want := range map[string]float64{"lower": c.lower, "median": c.median, "upper": c.upper} {
			near(t, fmt.Sprint(bound, c), float64(p1411{Bound: bound, RoadHeight: c.road}.Loss(l)), want, 0.01)
		}
	}
}

// ns-3's itu-r-1411-los-test-suite gives the mean of the two bounds.
func TestP1411BoundsMatchNS3(t *testing.T) {
	for l, want := range map[Link]float64{{2114, 100, 30, 1}: 81.005, {1999, 200, 30, 1}: 87.060} {
		near(t, fmt.Sprint(l), float64(p1411{Bound: "lower"}.Loss(l)+p1411{Bound: "upper"}.Loss(l))/2, want, 0.01)
	}
}

func TestP1411AloneHasNoCorners(t *testing.T) {
	if s := place(t, p1411Model.Defaults.(Obstacle), 760, blocks(0)); s != nil {
		t.Errorf("got the loss %T", s)
	}
}

func gridP1411(spacing, width float64) p1411 {
	p := p1411Model.Defaults.(p1411)
	p.Streets = streets{Layout: "grid", Spacing: spacing, Width: width}
	return p
}

func TestP1411CornersOnAGrid(t *testing.T) {
	total := func(p p1411, mhz, x1, x2 float64) float64 {
		return float64(p.Loss(car(mhz, math.Hypot(x1, x2)))) + between(place(t, p, mhz, nil), pt(-x1, 0), pt(0, x2))
	}
	near(t, "UHF", total(gridP1411(1000, 10), 800, 200, 100), 116.39, 0.01)
	for x2, want := range map[float64]float64{5: 87.84, 20: 101.25, 41: 107.84, 42: 108.21, 100: 117.14} {
		near(t, fmt.Sprint("SHF at ", x2), total(gridP1411(1000, 20), 5900, 100, x2), want, 0.02)
	}
	wide := gridP1411(1000, 50)
	near(t, "no better than line of sight", total(wide, 760, 240, 70), float64(wide.Loss(car(760, 250))), 1e-6)
}

// plainSHF is the loss round one corner from 2 GHz, in decibels, as the Recommendation has it.
func plainSHF(sight func(float64) float64, x1, x2, width, corner float64) float64 {
	switch half := width / 2; {
	case x2 <= half+1:
		return sight(x1)
	case x2 <= half+1+30:
		return sight(x1) + corner*lg(x2-half)/lg(1+30)
	default:
		return sight(x1) + corner + 10*6*lg((x1+x2)/(x1+half+30))
	}
}

// plainTurns is the loss for low antennas round one corner or two.
func plainTurns(sight func(float64) float64, mhz float64, legs ...float64) float64 {
	s1, s2 := 3.45e4*math.Pow(mhz*1e6, -0.46), 0.54*math.Pow(mhz*1e6, 0.076)
	length, product := legs[0]+legs[1], legs[0]*legs[1]/square(s1)
	if len(legs) == 3 {
		x1, x3 := max(legs[0], square(s2)), max(legs[2], square(s2))
		length, product = x1+legs[1]+x3, x1*legs[1]*x3/square(s1*s2)
	}
	return sight(length) + max(10*lg(product/length), 0)
}

// The corners have the law for line of sight in single precision, so this also holds that to the model's Loss.
func TestCornersMatchTheirPlainForms(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		r, p := seeded(rt), gridP1411(1000, 10)
		p.Bound, p.RoadHeight, p.CornerLoss = []string{"lower", "median", "upper"}[r.IntN(3)], 1.6*r.Float64(), sim.DB(40*r.Float64())
		mhz, tx, rx := 2000+4000*r.Float64(), 0.5+3*r.Float32(), 0.5+3*r.Float32()
		x1, x2 := 6+480*r.Float64(), 6+480*square(r.Float64())
		check := func(what string, o Obstacle, to sim.Point, plain func(sight func(float64) float64) float64) {
			sight := func(d float64) float64 { return float64(o.(Model).Loss(Link{mhz, d, float64(tx), float64(rx)})) }
			f := fanOf(pt(-x1, 0), to)
			f.FromHeight, f.Height[0] = tx, rx
			got, want := added(place(t, o, mhz, nil), f)[0], max(plain(sight)-sight(to.Distance(pt(-x1, 0))), 0)
			if !(math.Abs(got-want) < 0.001) {
				rt.Fatalf("%s: %v dB, want %v dB", what, got, want)
			}
		}
		check("one corner", p, pt(0, x2), func(sight func(float64) float64) float64 {
			return plainSHF(sight, max(x1, x2), min(x1, x2), 10, float64(p.CornerLoss))
		})
		s, twoTurns := defaultStar, func(sight func(float64) float64) float64 { return plainTurns(sight, mhz, x1, 1000, x2) }
		s.Streets = p.Streets
		check("two corners", p, pt(x2, 1000), twoTurns)
		check("two turns of star", s, pt(x2, 1000), twoTurns)
		check("one turn of star", s, pt(0, x2), func(sight func(float64) float64) float64 { return plainTurns(sight, mhz, x1, x2) })
	})
}

func BenchmarkP1411Corners(b *testing.B) {
	for _, mhz := range []float64{760, 5900} {
		b.Run(fmt.Sprint(mhz, "MHz"), func(b *testing.B) { benchmark(b, place(b, gridP1411(50, 10), mhz, nil)) })
	}
}
