package mirror

import (
	"math"
	"testing"

	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

func delivery(expected, received int) *results.Table {
	t := new(results.Run).AddTable("pdr", "from_m", "to_m", "expected", "received")
	t.Add(0, 50, expected, received)
	return t
}

func TestErrorIsStudentsInterval(t *testing.T) {
	var pairs [][2]*results.Table
	for _, gap := range []int{1, 2, 6} {
		pairs = append(pairs, [2]*results.Table{delivery(1e6, 5e5+gap*1e4), delivery(1e6, 5e5)})
	}
	// The gaps have a mean of 3 and a variance of 7, and t for two degrees of freedom is 4.303.
	b := compare(pairs)[0]
	if want := 4.303 * math.Sqrt(7.0/3); math.Abs(b.Gap()-3) > 1e-9 || math.Abs(b.Error-want) > 0.01 || b.Excess() != 0 {
		t.Errorf("got %+v, want an error of %.2f", b, want)
	}
}

// Two sides with the same odds lose receptions by the hundred, as collisions make them.
func TestErrorCoversCorrelatedLosses(t *testing.T) {
	const trials, frames, audience = 400, 200, 100
	random := sim.Key(1).Stream()
	side := func() *results.Table {
		received := 0
		for range frames {
			if random.Float64() < 0.8 {
				received += audience
			}
		}
		return delivery(frames*audience, received)
	}
	alarms := 0
	for range trials {
		if compare([][2]*results.Table{{side(), side()}, {side(), side()}, {side(), side()}})[0].Excess() > 0 {
			alarms++
		}
	}
	if share := float64(alarms) / trials; share < 0.02 || share > 0.08 {
		t.Errorf("%.1f %% of the intervals miss the true gap, want about 5 %%", 100*share)
	}
}
