package job

import (
	"slices"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
)

// Warnings, unlike notes, are printed under --quiet.
func TestWhatWasAskedForAndNotDoneIsAWarning(t *testing.T) {
	for set, want := range map[string]string{
		"seed=2":                   "",
		"its.gate_wait=5s":         "its.gate_wait has no effect",
		"radio.preset=veins":       "the mobility has no buildings",
		"radio.obstacles=vehicles": "vehicles blocked no link",
		"radio.obstacles={model: vehicles, min_height_m: 1, sizes: {length_m: 9, width_m: 2, height_m: 4}}": "vehicles did not use its sizes",
		"results.traffic=true":                                 "there are no traffic figures",
		"results.travel_kmh=30":                                "results.travel_kmh has no effect",
		"results.requirements={name: mine, senders: roadside}": "requirement mine was not judged",
		"groups={role: roadside, at_lights: true}":             "at_lights needs live SUMO",
		"apps={model: denm, events: {node: v1, at: 1h}}":       "was not sent",
		"apps=braking": "braking sent no warning",
		"apps=glosa":   "only live SUMO has them",
		"apps={model: dissemination, sources: v1, measure: {sources: v2}}": "no message was measured",
	} {
		overrides, err := scenario.ParseOverrides([]string{"duration=1s", "mobility={model: highway, vehicles: 6, length_m: 200}", set})
		if err != nil {
			t.Fatal(err)
		}
		empty, _ := scenario.ParseDocument("empty.yaml", nil)
		s, err := empty.Scenario(overrides...)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		if _, err := Run(t.Context(), s, Options{NoFolder: true, Options: engine.Options{Warn: func(text string) { got = append(got, text) }}}); err != nil {
			t.Fatal(set, err)
		}
		if want == "" && got != nil || want != "" && !slices.ContainsFunc(got, func(text string) bool { return strings.Contains(text, want) }) {
			t.Errorf("%s warns %q, want %q", set, got, want)
		}
	}
}

func TestACheckDoesNotWarnOfWhatHasNotHappenedYet(t *testing.T) {
	s, err := scenario.Load("highway", "mobility.vehicles=6", "apps=[braking, {model: denm, events: {node: v1, at: 5s}}]")
	if err == nil {
		err = Check(t.Context(), s, engine.Options{Warn: func(text string) { t.Error(text) }})
	}
	if err != nil {
		t.Fatal(err)
	}
}
