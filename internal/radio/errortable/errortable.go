// Package errortable turns a user's table of error rates by level into a curve that never rises.
package errortable

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/interp"
)

// scatter is the most that an error rate may lie above an earlier one, as those of measured curves do.
const scatter = 0.05

// Check returns the first fault of a table. Its text begins with the key, levels_db or error_rates.
func Check(levels, rates []float64) error {
	if len(levels) < 2 || len(levels) != len(rates) {
		return errors.New("levels_db: needs at least two levels, and as many as error_rates")
	}
	lowest := 0
	for i := 1; i < len(levels); i++ {
		switch {
		case levels[i] <= levels[i-1]:
			return fmt.Errorf("levels_db: must rise, but %g follows %g", levels[i], levels[i-1])
		case rates[i]-rates[lowest] > scatter+1e-12:
			return fmt.Errorf("error_rates: must not rise with the level by more than %g, but %g at %g dB follows %g at %g dB",
				scatter, rates[i], levels[i], rates[lowest], levels[lowest])
		case rates[i] < rates[lowest]:
			lowest = i
		}
	}
	return nil
}

// Curve interpolates a table that has passed Check, linearly in dB. The first and last rates hold beyond it.
func Curve(levels, rates []float64) func(db float64) float64 {
	line := new(interp.PiecewiseLinear)
	_ = line.Fit(levels, levelled(rates)) // always nil; Check has ruled out its panics
	return line.Predict
}

// levelled returns the rates that never rise and are nearest to the given ones by least
// squares: neighbours that are out of order get their mean.
func levelled(rates []float64) []float64 {
	out := make([]float64, len(rates))
	for i, rate := range rates {
		from, sum := i, rate
		for from > 0 && out[from-1] < sum/float64(i-from+1) {
			from--
			sum += out[from]
		}
		for j := from; j <= i; j++ {
			out[j] = sum / float64(i-from+1)
		}
	}
	return out
}
