package mirror

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
)

func TestAPeerThatCannotStartLeavesEarlierResults(t *testing.T) {
	load := func(sets ...string) *scenario.Scenario {
		s, err := scenario.Load("highway", append(sets, "duration=200ms", "mobility.vehicles=4")...)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	out := t.TempDir()
	earlier := filepath.Join(out, "native")
	if _, err := job.Run(t.Context(), load(), job.Options{Out: earlier}); err != nil {
		t.Fatal(err)
	}
	broken := filepath.Join(t.TempDir(), "peer")
	if err := os.WriteFile(broken, []byte("#!/bin/sh\nexit 1\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	absent := load("network={model: external, file: " + broken + "}")
	if _, err := Run(t.Context(), absent, Options{Out: out, Overwrite: true, Seeds: 1}); err == nil {
		t.Error("it ran without a peer")
	}
	if _, err := os.Stat(filepath.Join(earlier, "pdr.csv")); err != nil {
		t.Error(err)
	}
}
