package study

import (
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestASweepHasMethods(t *testing.T) {
	out := t.TempDir()
	run(t, studyFile(t, `
base: {duration: 200ms, seed: 4, mobility: {model: highway, vehicles: 3, length_m: 100}, its: {hops: 3}}
seeds: 2
variants:
  - {name: plain}
  - {name: NR, set: {mac: nr-v2x, its.hops: 10}}
  - {name: unit, set: {groups: [{name: u, at: [{x_m: 5}], its: {signed: true}}]}}
axes: [{name: cars, key: mobility.vehicles, values: [3, 5]}]
alternatives: [{name: loud, where: 'variant == "NR"', set: {beacon.power.dbm: 30}}]
`), out)
	page, err := os.ReadFile(filepath.Join(out, "report.html"))
	if err != nil {
		t.Fatal(err)
	}
	_, methods, _ := strings.Cut(html.UnescapeString(string(page)), "<blockquote>")
	for _, want := range []string{
		"We simulated 16 runs", "12 points with 2 seeds each, counting from 4", "3 to 6 nodes and lasted 0.2 s", "CSMA/CA", "its.hops 3",
		"With variant NR, the settings became: its.hops 10; mac nr-v2x", "TS 38.214", "groups.u.its.signed true",
		"varied mobility.vehicles over 3 and 5", "With assumption loud, at the points where it applied, the settings became: beacon.power.dbm 30",
	} {
		if !strings.Contains(methods, want) {
			t.Errorf("no %q in: %s", want, methods)
		}
	}
}
