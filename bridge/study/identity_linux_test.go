package study_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/v2xbridge/v2xbridge/bridge/study"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/results"
)

// sweepIn runs the study with some text into dir, and returns how many runs it kept.
func sweepIn(t *testing.T, dir, text string) (result *results.Run, kept int) {
	t.Helper()
	path := filepath.Join(dir, "s.yaml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	s, err := study.Load(path)
	if err == nil {
		result, err = s.Run(t.Context(), study.Options{Out: filepath.Join(dir, "out"), Progress: func(p study.Progress) { kept = p.Kept }})
	}
	if err != nil {
		t.Fatal(err)
	}
	return result, kept
}

func TestAnotherSUMORepeatsTheRuns(t *testing.T) {
	testenv.Program(t, "sumo")
	sumo, _ := exec.LookPath("sumo")
	dir := t.TempDir()
	// The same wrapper starts whichever SUMO is installed, as pip's does.
	wrapper := fmt.Sprintf("#!/bin/sh\n[ \"$1\" = --version ] && exec echo \"Eclipse SUMO sumo Version $INSTALLED\"\nexec %q \"$@\"\n", sumo)
	if err := os.WriteFile(filepath.Join(dir, "sumo"), []byte(wrapper), 0o777); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	var kept []int
	for _, version := range []string{"1.15.0", "1.15.0", "1.16.0"} {
		t.Setenv("INSTALLED", version)
		_, n := sweepIn(t, dir, "base: {duration: 1s, mobility: {model: sumo-road, length_m: 200, warm_up: 10s}}")
		kept = append(kept, n)
	}
	if !slices.Equal(kept, []int{0, 1, 0}) {
		t.Errorf("kept %v", kept)
	}
}

func TestAnAxisReadsNumbersAsAScenarioDoes(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "n.csv"), []byte("id,x,y\n010,1000,0\n8,1050,0\n10,1100,0\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	result, _ := sweepIn(t, dir, "base: n.csv\nset: {duration: 100ms, equipped: 0, groups: [{ids: [010, 10]}], results.range_m: 60.0}\naxes: {beacon.bytes: [0100, 2.5e2]}")
	runs := result.Table("runs")
	if got := runs.Numbers("beacon.bytes"); !slices.Equal(got, []float64{100, 250}) {
		t.Errorf("the axis is %v", got)
	}
	// Node 8 would be within range of node 10, and node 010 is not.
	first, err := results.Open(filepath.Join(dir, "out", runs.Rows[0][slices.Index(runs.Columns, "folder")].(string)))
	if err != nil || first.Summary.Metrics["nodes"] != 2 || len(first.Table("pdr").Rows) != 0 {
		t.Errorf("%v: %+v", err, first)
	}
}
