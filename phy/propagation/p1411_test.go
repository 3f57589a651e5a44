package propagation

import (
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"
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
		t.Errorf("got the shadow %T", s)
	}
}

func corner(x1, x2, w1, w2, degrees float64) route {
	return route{turns: 1, legs: [3]float64{x1, x2}, widths: [2]float64{w1, w2}, angle: degrees * math.Pi / 180}
}

func TestP1411CornerUHF(t *testing.T) {
	for _, c := range []struct{ mhz, x1, x2, width, degrees, want float64 }{
		{800, 50, 20, 20, 90, 69.25},
		{800, 100, 50, 20, 90, 83.90},
		{800, 200, 100, 10, 90, 116.39},
		{800, 100, 50, 20, 60, 98.80},
		{800, 100, 50, 20, 120, 77.65},
		{760, 100, 50, 20, 90, 83.45},
	} {
		near(t, fmt.Sprint(c), float64(lossOf(cornerUHF(car(c.mhz, 0), corner(c.x1, c.x2, c.width, c.width, c.degrees)))), c.want, 0.01)
	}
}

// plainCornerUHF is the formula in decibels, as the Recommendation has it.
func plainCornerUHF(wavelength float64, r route) float64 {
	x1, x2, w1, w2 := r.legs[0], r.legs[1], r.widths[0], r.widths[1]
	k := 20 * lg(4*math.Pi/wavelength)
	reflected := k + 20*lg(x1+x2) + 3.86/math.Pow(r.angle, 3.5)*x1*x2/(w1*w2)
	da := 20 / math.Pi * (math.Atan(x1/w1) + math.Atan(x2/w2) - math.Pi/2)
	diffracted := k + 10*lg(x1*x2*(x1+x2)) + 2*da - 0.1*(90-r.angle*180/math.Pi)
	return -10 * lg(math.Pow(10, -reflected/10)+math.Pow(10, -diffracted/10))
}

func TestP1411CornerMatchesItsPlainForm(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		leg, width := rapid.Float64Range(1, 2000), rapid.Float64Range(3, 60)
		r := corner(leg.Draw(t, "x1"), leg.Draw(t, "x2"), width.Draw(t, "w1"), width.Draw(t, "w2"), rapid.Float64Range(35, 180).Draw(t, "angle"))
		l := car(rapid.Float64Range(700, 2000).Draw(t, "MHz"), 0)
		if got, want := -10*lg(cornerUHF(l, r)), plainCornerUHF(l.wavelength(), r); !(math.Abs(got-want) < 1e-6) {
			t.Fatalf("%v dB, want %v dB", got, want)
		}
	})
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

func BenchmarkP1411Corners(b *testing.B) {
	for _, mhz := range []float64{760, 5900} {
		b.Run(fmt.Sprint(mhz, "MHz"), func(b *testing.B) { benchmark(b, place(b, gridP1411(50, 10), mhz, nil)) })
	}
}
