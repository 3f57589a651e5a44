package phy

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/interp"

	"github.com/v2xbridge/v2xbridge/sim"
)

var tableModel = sim.Model[Reception]{
	Name:    "table",
	Summary: "Frame error rate read from a table at the frame's worst SINR, interpolated linearly in dB",
	Source:  "default table: Sepulcre et al., IEEE TVT 2022, DOI 10.1109/TVT.2021.3124708",
	Defaults: table{
		Axis:   "ebn0",
		Levels: []float64{5, 10, 15, 20, 25, 30, 35},
		Errors: []float64{1, 0.4, 0.015, 0.004, 0.003, 0.002, 0.001},
	},
}

const bandwidthMHz = 10

type table struct {
	Axis   string    `key:"axis" oneof:"ebn0,sinr" doc:"what the levels are: Eb/N0, which is SINR × 10 MHz / rate, or SINR"`
	Levels []float64 `key:"levels_db" min:"-10" max:"60" doc:"rising levels; the first and last error rates hold beyond them"`
	Errors []float64 `key:"error_rates" min:"0" max:"1" doc:"frame error rate at each level"`
}

func (t table) Check() error {
	if len(t.Levels) < 2 || len(t.Levels) != len(t.Errors) {
		return errors.New("levels_db: needs at least two levels, and as many as error_rates")
	}
	for i := 1; i < len(t.Levels); i++ {
		if t.Levels[i] <= t.Levels[i-1] {
			return errors.New("levels_db: must rise")
		}
		if t.Errors[i] > t.Errors[i-1] {
			return errors.New("error_rates: must not rise with the level")
		}
	}
	return nil
}

func (t table) Curve(rate Rate) Curve {
	var line interp.PiecewiseLinear
	_ = line.Fit(t.Levels, t.Errors) // always nil; Check has ruled out its panics
	gain := 1.0
	if t.Axis == "ebn0" {
		gain = bandwidthMHz / float64(rate)
	}
	return Curve{FrameError: func(sinr float64) float64 { return line.Predict(10 * math.Log10(sinr*gain)) }}
}
