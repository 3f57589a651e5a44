package errortable

import (
	"math"
	"strings"
	"testing"
)

var levels = []float64{0, 1, 2, 3}

func TestNeighboursOutOfOrderGetTheirMean(t *testing.T) {
	for rates, want := range map[[4]float64][4]float64{
		{1, 0.4, 0.4, 0}:      {1, 0.4, 0.4, 0},
		{0.98, 1, 0.1, 0}:     {0.99, 0.99, 0.1, 0},
		{1, 0.02, 0.01, 0.06}: {1, 0.03, 0.03, 0.03},
	} {
		if err := Check(levels, rates[:]); err != nil {
			t.Error(err)
		}
		for i, db := range levels {
			if got := Curve(levels, rates[:])(db); math.Abs(got-want[i]) > 1e-12 {
				t.Errorf("%v at %v dB: %v, want %v", rates, db, got, want[i])
			}
		}
	}
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for want, err := range map[string]error{
		"0.5 at 1 dB follows 0 at 0 dB":  Check(levels, []float64{0, 0.5, 1, 1}),
		"0.08 at 3 dB follows 0 at 1 dB": Check(levels, []float64{1, 0, 0.04, 0.08}),
		"1 follows 2":                    Check([]float64{2, 1}, []float64{1, 0}),
		"as many as error_rates":         Check(levels, []float64{1, 0}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
