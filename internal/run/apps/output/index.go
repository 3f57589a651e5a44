package output

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/output/own"
	"github.com/v2xbridge/v2xbridge/results"
)

// Listed returns the names of some kinds in a run's Index, kind by kind. The run may come from a folder.
func Listed(run *results.Run, kinds ...string) (names []string) {
	index := run.Table(Index)
	if index == nil || len(index.Columns) < 2 {
		return nil
	}
	for _, kind := range kinds {
		for _, row := range index.Rows {
			if name, ok := row[0].(string); ok && row[1] == kind {
				names = append(names, name)
			}
		}
	}
	return names
}

// Metrics returns the names of the metrics that a run's applications recorded.
func Metrics(run own.Parts) []string { return Listed(run.Ours, Sum, Mean) }

// Tables returns the tables that a run's applications recorded.
func Tables(run own.Parts) []*results.Table {
	listed := Listed(run.Ours, Table)
	return slices.DeleteFunc(slices.Clone(run.Theirs.Tables), func(t *results.Table) bool { return !slices.Contains(listed, t.Name) })
}
