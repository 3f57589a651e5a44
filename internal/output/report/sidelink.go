package report

import (
	"fmt"
	"slices"

	"github.com/v2xbridge/v2xbridge/results"
)

// resourceGrids draws each pool of a sidelink.
func resourceGrids(t *results.Table) (plots []*Plot) {
	c := columns(t, "pool", "time_ms", "subchannel", "senders", "slot_ms", "subchannels")
	if c == nil {
		return nil
	}
	column, pools := slices.Index(t.Columns, "pool"), map[any]*Plot{}
	for i, row := range t.Rows {
		slot, subchannels := c[4][i], c[5][i]
		if !finite(slot, subchannels) || slot <= 0 || subchannels < 1 || subchannels > 100 {
			return nil
		}
		p := pools[row[column]]
		if p == nil {
			p = &Plot{
				Title: "Resource grid", Kind: heatMap, Wide: true, Series: []Series{{Name: "senders"}}, cell: slot, cellHeight: 1,
				X: Axis{Label: "simulated time (ms)"}, Y: Axis{Label: "subchannel"},
				Caption: "How many stations sent on each subchannel of each slot, in the last 100 ms. Stations that are far apart share one without harm.",
			}
			for n := range int(subchannels) {
				p.Y.Names = append(p.Y.Names, fmt.Sprint(n))
			}
			pools[row[column]], plots = p, append(plots, p)
		}
		s := &p.Series[0]
		s.X, s.Y, s.High = append(s.X, c[1][i]+slot/2), append(s.Y, c[2][i]), append(s.High, c[3][i])
	}
	if len(plots) > 1 {
		for name, p := range pools {
			p.Title = fmt.Sprint("Resource grid of group ", name)
		}
	}
	return plots
}

func lossRuns(t *results.Table) *Plot {
	c := columns(t, "lost_in_a_row", "cumulative_share")
	if c == nil {
		return nil
	}
	shown := slices.IndexFunc(c[1], func(share float64) bool { return share >= shownShare }) + 1
	if shown == 0 {
		return nil
	}
	return &Plot{
		Title: "Runs of losses", X: Axis{Label: "beacons lost in a row", FromZero: true}, Y: percentAxis("cumulative share of runs"),
		Series:  []Series{{X: c[0][:shown], Y: percent(c[1][:shown])}},
		Caption: "How many beacons of one sender a receiver lost between two that it received, up to the 99th percentile.",
	}
}
