package adapters

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/v2xbridge/v2xbridge/results"
)

// The vehicles overload the channel, cross the edge of the area, and leave with beacons in their queues.
func TestTheLookaheadChangesNoResult(t *testing.T) {
	onBoth(t, func(t *testing.T, network string) {
		// Asking ns-2 for a moving node's position rounds it, which in the end changes a backoff.
		metresAStep := map[string]int{"ns3": 4, "ns2": 0}[network]
		var text strings.Builder
		text.WriteString("time,id,x,y\n")
		for step := range 27 {
			for i := range 12 {
				fmt.Fprintf(&text, "%v,v%d_%d,%d,0\n", float64(step)/10, i, (step+i)/25, 30*i+(i%2*2-1)*metresAStep*step)
			}
		}
		trace := filepath.Join(t.TempDir(), "trace.csv")
		if err := os.WriteFile(trace, []byte(text.String()), 0o666); err != nil {
			t.Fatal(err)
		}
		var runs []*results.Run
		for _, lookahead := range []string{"2ms", "37ms", "1s"} {
			r := run(t, load(t, network, trace, "network.lookahead="+lookahead, "beacon.bytes=1500", "beacon.period.every=15ms",
				"results={warm_up: 0s, views: [{name: middle, area: {min_x_m: 100, max_x_m: 250, min_y_m: -9, max_y_m: 9}}]}"))
			runs = append(runs, r)
			same := cmp.Options{cmpopts.EquateNaNs(), cmpopts.EquateApprox(1e-9, 0)}
			if diff := cmp.Diff(runs[0].Summary, r.Summary, same); diff != "" {
				t.Fatalf("at %s:\n%s", lookahead, diff)
			}
			for i, table := range r.Tables {
				if !cmp.Equal(runs[0].Tables[i], table, same) {
					t.Errorf("at %s, the table %s differs", lookahead, table.Name)
				}
			}
		}
		if m := runs[0].Summary.Metrics; m["messages_dropped"] == 0 || m["age_within_100m_ms"] == 0 {
			t.Errorf("nothing was dropped, or aged: %v", m)
		}
	})
}
