package metrics

import (
	"fmt"
	"testing"

	"github.com/v2xbridge/v2xbridge/results"
)

func TestDeliveryIsReadBetweenTheMiddlesOfBins(t *testing.T) {
	for want, bins := range map[string][][3]float64{
		// 1 − d/1000 at the middles
		"0.95 0.9 0.8 NaN NaN 100": {{0, 80, 0.96}, {80, 160, 0.88}, {160, 240, 0.8}},
		"1 1 NaN NaN NaN 150":      {{0, 75, 1}, {75, 150, 1}},
		"0.5 NaN NaN NaN NaN 0":    {{0, 100, 0.5}},
		"1 NaN NaN 0.2 NaN 100":    {{0, 100, 1}, {300, 400, 0.2}},
		"NaN NaN NaN NaN NaN NaN":  {},
	} {
		table := &results.Table{Columns: []string{"from_m", "to_m", "pdr"}}
		for _, b := range bins {
			table.Add(b[0], b[1], b[2])
		}
		got := ""
		CurveOf(table).Summarise(func(_ string, value float64) { got += fmt.Sprintf(" %.6g", value) })
		if got[1:] != want {
			t.Errorf("%v: got%s, want %s", bins, got, want)
		}
	}
}
