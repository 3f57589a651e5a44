package propagation

import (
	"math"
	"testing"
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
