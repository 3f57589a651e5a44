package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/results"
)

// updateLimit is the largest update distance, in metres, that ASV-3 allows.
const updateLimit = 5

// arrivalNeeds are the cumulative arrival rates that Japan's 700 MHz safety systems
// ask for: between vehicles, and from a roadside unit.
var arrivalNeeds = []struct {
	percent, travel int
	reach           float64 // metres
}{{95, 10, 300}, {99, 5, 237.4}}

// requirements says whether the run meets the safety requirements.
func (p *Page) requirements(run *results.Run) {
	m := run.Summary.Metrics
	t := &results.Table{Columns: []string{"requirement", "measured", "verdict"}}
	verdict := map[bool]string{true: "met", false: "not met"}

	need := fmt.Sprintf("Every pair's update distance is at most %d m", updateLimit)
	if share, ok := m["update_distance_within_5m"]; ok {
		// Rounding down keeps a near miss from reading as 100 %.
		t.Add(need, fmt.Sprintf("holds for %g %% of pairs", math.Floor(1000*share)/10), verdict[share >= 1])
	} else {
		t.Add(need, "no moving pair was measured", "unknown")
	}

	edges := run.Table("arrival").Numbers("to_m")
	for _, a := range arrivalNeeds {
		need := fmt.Sprintf("%d %% arrival within %d m of travel, out to %g m", a.percent, a.travel, a.reach)
		switch held, ok := m[fmt.Sprintf("arrival_%d_range_m", a.percent)]; {
		case !ok:
			t.Add(need, "no pair was measured", "unknown")
		case held == 0:
			t.Add(need, "fails at the shortest distance", verdict[false])
		case held < a.reach && len(edges) > 0 && held == slices.Max(edges):
			t.Add(need, fmt.Sprintf("holds to %g m, the farthest measured", held), "unknown")
		default:
			t.Add(need, fmt.Sprintf("holds to %g m", held), verdict[held >= a.reach])
		}
	}
	p.Heading("Safety requirements")
	p.Table("", t)
}
