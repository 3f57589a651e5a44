package property

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
)

// noLogs takes the raw logs out of start.
const noLogs = "results.raw={frames: none, receptions: none}"

// outcome is a run's metrics, tables and raw logs as text, by name. Notes and settings are no part of it.
type outcome map[string]string

func outcomeOf(t *testing.T, s *scenario.Scenario) (outcome, error) {
	raw := s.Results.Raw
	o := job.Options{Options: engine.Options{Threads: 1}, NoReport: true}
	o.NoFolder = raw == scenario.Raw{Frames: scenario.NoLog, Receptions: scenario.NoLog}
	if !o.NoFolder {
		o.Out = t.TempDir()
	}
	run, err := job.Run(t.Context(), s, o)
	if err != nil {
		return nil, err
	}
	all := outcome{}
	for name, value := range run.Summary.Metrics {
		all[name] = fmt.Sprint(value)
	}
	for _, table := range run.Tables {
		all[table.Name+".csv"] = fmt.Sprint(table.Columns, table.Rows)
	}
	for _, name := range raw.Files() {
		if log, err := os.ReadFile(filepath.Join(run.Dir, name)); err == nil {
			all[name] = fmt.Sprintf("%x", sha256.Sum256(log))
		}
	}
	return all, nil
}

// differences names what is not the same in two outcomes.
func (o outcome) differences(other outcome) []string {
	both := outcome{}
	maps.Copy(both, o)
	maps.Copy(both, other)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(both)), func(name string) bool { return o[name] == other[name] })
}
