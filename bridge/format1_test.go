package bridge_test

import (
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/results"
)

func TestFilesOfFormat1StillOpen(t *testing.T) {
	kept, err := results.Open(testenv.Root("testdata/format1/results"))
	if err != nil {
		t.Fatal(err)
	}
	if s := kept.Summary; s.Status != results.Complete || s.Metrics["frames_sent"] != 130 || len(kept.Tables) != 18 || len(kept.Scenario) == 0 {
		t.Fatalf("%d tables, %+v", len(kept.Tables), s)
	}
	for _, name := range []string{"scenario.yaml", "results/scenario.yaml"} {
		r := run(t, testenv.Root("testdata/format1/"+name))
		for metric := range kept.Summary.Metrics {
			if _, ok := r.Summary.Metrics[metric]; !ok {
				t.Errorf("%s: the metric %s is gone", name, metric)
			}
		}
		for _, table := range kept.Tables {
			for _, column := range table.Columns {
				if r.Table(table.Name).Numbers(column) == nil {
					t.Errorf("%s: the column %s of %s is gone", name, column, table.Name)
				}
			}
		}
		// A corrected model may move the figures, but not far.
		near(t, name+": delivery", r.Summary.Metrics["pdr"], kept.Summary.Metrics["pdr"], 0.05)
	}
}
