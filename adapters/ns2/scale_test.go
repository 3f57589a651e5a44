package ns2

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestAScaleReachesEverySINR(t *testing.T) {
	for db := 3.2; db <= 40; db += 0.1 {
		k := bestScale([]float64{db}, 1.6)
		if _, actual := k.nearest(db); math.Abs(actual-db) > 0.1 || k > 1.6 {
			t.Errorf("%.1f dB became %.2f dB at a scale of %.2f", db, actual, k)
		}
	}
	if k := bestScale([]float64{10, 30}, 1.6); k < 0.7 {
		t.Errorf("a scale of %v spoils sums by more than it mends thresholds", k)
	}
	if k := bestScale([]float64{8, 15}, 1.6); k != 1 {
		t.Errorf("ns-2's own thresholds got a scale of %v", k)
	}
}

// The chance that a scaled gain is below any level must stay that of the true gain.
func TestScaledFadingKeepsItsDistribution(t *testing.T) {
	for m, allowed := range map[float64]float64{0.5: 0.02, 1: 0.02, 3: 0.015, 20: 0.01} {
		for _, k := range []scale{0.8, 1, 1.25} {
			scaled, mean := k.nakagami(m)
			truth, stand := distuv.Gamma{Alpha: m, Beta: m}, distuv.Gamma{Alpha: scaled, Beta: scaled / mean}
			for p := 0.01; p < 1; p += 0.01 {
				if got := stand.CDF(math.Pow(truth.Quantile(p), float64(k))); math.Abs(got-p) > allowed {
					t.Fatalf("m = %v at a scale of %v: the %.2f quantile became the %.3f one", m, k, p, got)
				}
			}
		}
	}
}
