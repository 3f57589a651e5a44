package report

import "testing"

func TestWhatARunDidWithoutIsReadFromTheNotesOnlyIfItIsNotRecorded(t *testing.T) {
	for preset, want := range map[string]struct{ note, with, without string }{
		"veins": {"the mobility has no buildings, so under the preset veins none blocks a link", "buildings, 9 dB a wall and 0.4 dB/m", "none"},
		"urban": {
			"the mobility has no map of streets, so under the preset urban no building blocks a link",
			"the map's buildings and corners · random blocking by vehicles", "random blocking by vehicles",
		},
	} {
		for content, obstacles := range map[string]string{`{"version": "0.2.0"}`: want.without, `{"radio_as_run": {}}`: want.with} {
			r := settingsOnly(t, "highway", "radio.preset="+preset)
			r.Summary.Notes = []string{want.note}
			if err := r.Origin.read([]byte(content), r.Run); err != nil || r.account().blockers() != obstacles {
				t.Errorf("%s with %s: %q, %v", preset, content, r.account().blockers(), err)
			}
		}
	}
}
