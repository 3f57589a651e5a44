package job_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
)

func TestARunRecordsWhatItsPresetDidWithout(t *testing.T) {
	for preset, want := range map[string]struct{ recorded, unsaid string }{
		"veins": {`"obstacles": []`, "dB a wall"},
		"urban": {`"streets": "none"`, "buildings and corners"},
		"ns3":   {`"radio_as_run": {}`, "obstruction"},
	} {
		s, err := scenario.Load("highway", "duration=100ms", "mobility=rows", "radio.preset="+preset)
		if err != nil {
			t.Fatal(err)
		}
		dir := t.TempDir()
		if _, err := job.Run(t.Context(), s, job.Options{Out: dir}); err != nil {
			t.Fatal(err)
		}
		if text, err := os.ReadFile(filepath.Join(dir, "run.json")); !strings.Contains(string(text), want.recorded) {
			t.Errorf("%s: run.json lacks %s: %s %v", preset, want.recorded, text, err)
		}
		if text, err := os.ReadFile(filepath.Join(dir, "report.html")); err != nil || strings.Contains(string(text), want.unsaid) {
			t.Errorf("%s: the report says %q: %v", preset, want.unsaid, err)
		}
	}
}
