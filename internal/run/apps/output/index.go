package output

import "github.com/v2xbridge/v2xbridge/results"

// Metrics returns the names of the metrics that a run's applications recorded.
func Metrics(run *results.Run) []string { return append(listed(run, Sum), listed(run, Mean)...) }

// Tables returns the tables that a run's applications recorded.
func Tables(run *results.Run) (tables []*results.Table) {
	for _, name := range listed(run, Table) {
		if t := run.Table(name); t != nil {
			tables = append(tables, t)
		}
	}
	return tables
}

// listed returns the names of one kind in the Index, which may come from a folder.
func listed(run *results.Run, kind string) (names []string) {
	index := run.Table(Index)
	if index == nil || len(index.Columns) < 2 {
		return nil
	}
	for _, row := range index.Rows {
		if name, ok := row[0].(string); ok && row[1] == kind {
			names = append(names, name)
		}
	}
	return names
}
