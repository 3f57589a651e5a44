package dot11

import (
	"math"
	"testing"

	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// The fit is compared with the model's own formula, not with the table that it stands in for.
func TestFittedCurvesLoseFramesAsTheirModelDoes(t *testing.T) {
	model := phy.ReceptionModels()[0].Defaults
	d := &decoder{model: model}
	for _, rate := range phy.Rates() {
		c := d.curve(rate)
		if c.fit == nil {
			t.Fatalf("%v Mb/s has no fit", rate)
		}
		for _, bytes := range []float64{20, 100, 400, 2000} {
			var sum, worst float64
			for db := sim.DB(-10); db < 30; db += 0.01 {
				want := math.Pow(1-model.Curve(rate).BitError(db.Linear()), 8*bytes)
				got := math.Exp(-float64(c.fit.data.exponent(float32(db.Linear()))) * 8000 * bytes / float64(rate))
				sum, worst = sum+0.01*(got-want), max(worst, math.Abs(got-want))
			}
			if worst > 0.025 || math.Abs(sum) > 0.01 {
				t.Errorf("%v bytes at %v Mb/s: off by up to %.3f, and moved by %.4f dB", bytes, rate, worst, sum)
			}
		}
	}
}

type steppedErrors struct{}

func (steppedErrors) Curve(phy.Rate) phy.Curve {
	return phy.Curve{BitError: func(sinr float64) float64 { return math.Pow(10, -math.Floor(sinr)) / 2 }}
}

func TestACurveThatPiecesCannotFollowKeepsItsTable(t *testing.T) {
	if c := (&decoder{model: steppedErrors{}}).curve(6); c.fit != nil {
		t.Error("a curve with steps was fitted")
	}
}
