package mobility

import (
	"math"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

// The durations are those in table 2 of the paper.
func TestPlatoonsPassInThePapersTimes(t *testing.T) {
	for kmh, want := range map[float64]sim.Time{70: 30800 * time.Millisecond, 50: 43200 * time.Millisecond, 30: 72 * time.Second, 20: 108 * time.Second} {
		p := defaultPlatoons
		p.Speed = kmh
		source, err := p.Open(t.Context(), Env{})
		if err != nil {
			t.Fatal(err)
		}
		var last Snapshot
		for s, err := source.Next(); err == nil; s, err = source.Next() {
			last = *s
		}
		if last.Time != want || source.Info().Duration != want || len(last.Nodes) != 6 {
			t.Fatalf("%v km/h: %d vehicles end at %v, want %v", kmh, len(last.Nodes), last.Time, want)
		}
		x := map[string]float64{"east1": 370, "east2": 300, "east3": 230, "west1": -370, "west2": -300, "west3": -230}
		for _, n := range last.Nodes {
			if math.Abs(n.Pos.X-x[n.ID]) > 1.2 {
				t.Errorf("%v km/h: %s ends at %v, want x = %v", kmh, n.ID, n.Pos, x[n.ID])
			}
		}
	}
}
