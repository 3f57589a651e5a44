package scenario

import (
	"slices"
	"testing"
)

// A Slurm job and a later report read the stored scenario.
func TestAProgramsOptionsSurviveStoring(t *testing.T) {
	s := parsed(t, `program: {builtin: routing, options: {maxBytes: 1e6, MaxBytes: 0.25, id: "007", "ns3::A::B": true, rate.kind: 2Mbps}}`)
	want := []string{"--MaxBytes=0.25", "--id=007", "--maxBytes=1000000", "--ns3::A::B=true", "--rate.kind=2Mbps"}
	for _, s := range []*Scenario{s, parsed(t, string(s.YAML()))} {
		if got := s.Program.arguments(); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
