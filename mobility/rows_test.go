package mobility

import (
	"testing"

	"github.com/v2xbridge/v2xbridge/sim"
)

func TestRowsLeaveTheirGap(t *testing.T) {
	source, err := defaultRows.Open(t.Context(), Env{})
	if err != nil {
		t.Fatal(err)
	}
	s, _ := source.Next()
	at := map[string]sim.Point{}
	for _, n := range s.Nodes {
		at[n.ID] = n.Pos
	}
	if len(at) != 60 || at["lane1-a10"] != (sim.Point{X: 90}) || at["lane3-b1"] != (sim.Point{X: 200, Y: 15}) {
		t.Errorf("got %v", at)
	}
}
