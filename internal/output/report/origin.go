package report

import (
	"encoding/json"
	"slices"

	"github.com/v2xbridge/v2xbridge/results"
)

// Origin is the part of run.json that says what made a run.
type Origin struct {
	Version  string            `json:"version"`
	Mobility string            `json:"mobility_program,omitempty"`
	Inputs   map[string]string `json:"input_sha256"`
	// Radio has the keys under radio that ran otherwise than the scenario says, as where a preset did without buildings.
	Radio map[string]any `json:"radio_as_run"`
}

// read reads the run.json of any release, and works out what an earlier one did not record.
func (o *Origin) read(content []byte, run *results.Run) error {
	err := json.Unmarshal(content, o)
	if o.Radio == nil {
		o.Radio = radioFromNotes(run)
	}
	return err
}

// radioFromNotes returns the Origin.Radio of a folder of release 0.2.0, which has it only as one of two notes.
func radioFromNotes(run *results.Run) map[string]any {
	s := parseSetup(run.Scenario)
	obstacles, _ := s.at("radio.obstacles").([]any)
	switch law := s.mapping("radio.propagation"); {
	case slices.Contains(run.Summary.Notes, "the mobility has no buildings, so under the preset veins none blocks a link"):
		return map[string]any{"obstacles": slices.DeleteFunc(obstacles, func(o any) bool {
			model, _ := o.(map[string]any)
			return model["model"] == "buildings"
		})}
	case slices.Contains(run.Summary.Notes, "the mobility has no map of streets, so under the preset urban no building blocks a link") && law != nil:
		law["streets"] = "none"
		return map[string]any{"propagation": map[string]any(law)}
	}
	return nil
}
