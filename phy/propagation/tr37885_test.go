package propagation

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/v2xbridge/v2xbridge/sim"
)

// overPairs returns the added loss on one link for many pairs of stations.
func overPairs(s Shadow, from, to sim.Point, txHeight, rxHeight float32) []float64 {
	losses, f := make([]float64, 20000), fanOf(from, to)
	f.FromHeight, f.Height[0] = txHeight, rxHeight
	for i := range losses {
		f.Key[0] = uint32(i)
		losses[i] = added(s, f)[0]
	}
	return losses
}

func TestTR37885BehindBuildings(t *testing.T) {
	m := tr37885{Environment: "urban", Streets: defaultStreets("auto")}
	a, b := pt(-80, 0), pt(0, 60)
	// From ns-3's three-gpp-propagation-loss-model-test-suite.
	near(t, "NLOS", float64(m.Loss(car(5000, 100)))+between(place(t, m, 5000, nil), a, b), 110.0605, 1e-3)

	m.Shadowing = true
	near(t, "deviation", stat.StdDev(overPairs(place(t, m, 5000, nil), a, b, 1.5, 1.5), nil), 4, 0.1)
}

func TestTR37885Shadowing(t *testing.T) {
	s := place(t, tr37885{Shadowing: true}, 5900, nil)
	at := func(d float64) []float64 { return overPairs(s, pt(0, 0), pt(d, 0), 1.5, 1.5) }
	at10m := 0.0
	for d := 96.0; d < 108; d += 2 {
		here := at(d)
		mean, deviation := stat.MeanStdDev(here, nil)
		near(t, "mean", mean, 0, 0.1)
		near(t, "deviation", deviation, 3, 0.1)
		near(t, "correlation over 30 m", stat.Correlation(here, at(d+30), nil), 0, 0.03)
		at10m += stat.Correlation(here, at(d+10), nil) / 6
	}
	near(t, "correlation over 10 m", at10m, 1/math.E, 0.05)
}

func TestTR37885BlockingByVehicles(t *testing.T) {
	for _, c := range []struct {
		environment                string
		distance, trucks           float64
		tx, rx                     float32
		blocked, meanDB, deviation float64
	}{
		{"highway", 5, 0, 1.5, 1.5, 0, 0, 0},
		{"highway", 300, 0, 0.75, 0.75, 0.3916, 9, 4.5}, // the report's type 1, with its antenna on the bumper
		{"highway", 300, 0, 1.6, 1.6, 0.3916, 5, 4},     // its type 2
		{"highway", 300, 0, 1.5, 1.5, 0.3916, 5, 4},
		{"highway", 1000, 0, 0.75, 0.75, 0.985, 13, 4.5},
		{"highway", 300, 0, 1.5, 2, 0.3916, 5, 4},
		{"highway", 300, 0, 2, 2, 0, 0, 0},
		{"highway", 300, 1, 2, 2, 0.3916, 9, 4.5},
		{"urban", 100, 0, 1.5, 1.5, 0.6642, 5, 4},
	} {
		m := tr37885{Environment: c.environment, Blocking: true, Trucks: c.trucks, Streets: defaultStreets("none")}
		losses := overPairs(place(t, m, 5900, nil), pt(0, 0), pt(c.distance, 0), c.tx, c.rx)
		for _, deviations := range []float64{-1, 0, 1} {
			above := 0.0
			for _, loss := range losses {
				if loss > c.meanDB+deviations*c.deviation {
					above++
				}
			}
			near(t, fmt.Sprint(c, deviations), above/float64(len(losses)), c.blocked*math.Erfc(deviations/math.Sqrt2)/2, 0.012)
		}
	}
}

func BenchmarkTR37885(b *testing.B) {
	for _, environment := range []string{"highway", "urban"} {
		m := tr37885Model.Defaults.(tr37885)
		m.Environment = environment
		b.Run(environment, func(b *testing.B) { benchmark(b, place(b, m, 5900, nil)) })
	}
}
