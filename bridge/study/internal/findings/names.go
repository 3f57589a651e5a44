package findings

import (
	"encoding/json"
	"os"
	"slices"

	"github.com/v2xbridge/v2xbridge/bridge/study/internal/formula"
	"github.com/v2xbridge/v2xbridge/bridge/study/internal/work"
	"github.com/v2xbridge/v2xbridge/internal/output/own"
	"github.com/v2xbridge/v2xbridge/internal/output/report"
	"github.com/v2xbridge/v2xbridge/results"
)

// readNames finds the names that are both the user's and ours in some run. They mean the user's in the whole study.
func (f *Findings) readNames() {
	f.own = map[*work.Task]*own.Names{}
	for _, t := range f.Plan.Runs {
		var origin report.Origin
		text, _ := os.ReadFile(f.Store.Path(t.Folder, "run.json")) // a run that failed may have none
		if json.Unmarshal(text, &origin) == nil && origin.Own != nil {
			f.own[t], f.shared = origin.Own, append(f.shared, origin.Own.Shared...)
		}
	}
	f.shared = slices.Compact(slices.Sorted(slices.Values(f.shared)))
}

// open reads a run under the names that it has in the study.
func (f *Findings) open(t *work.Task) (*results.Run, error) {
	run, err := results.Open(f.Store.Path(t.Folder))
	if err != nil {
		return nil, err
	}
	return f.own[t].Split(run).Join(f.shared), nil
}

// describe names a quantity in words, unless those would be the words for ours of that name.
func (f *Findings) describe(name string) report.Quantity {
	table, _ := formula.Column(name)
	if slices.Contains(f.shared, name) || slices.Contains(f.shared, table+".csv") {
		return report.Quantity{Name: name, Scale: 1}
	}
	return report.Describe(name)
}
