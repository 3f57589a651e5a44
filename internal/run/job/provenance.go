package job

import (
	"context"
	"encoding/json"
	"io"
	"runtime"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/output/folder"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/identity"
	"github.com/v2xbridge/v2xbridge/internal/sys/version"
)

// provenance is run.json, the one data file that differs between equal runs.
type provenance struct {
	Version    string            `json:"version"`
	Executable string            `json:"executable_sha256,omitempty"` // of a user's own program
	Go         string            `json:"go"`
	Platform   string            `json:"platform"`
	Mobility   string            `json:"mobility_program,omitempty"`
	Programs   map[string]string `json:"programs,omitempty"`
	Inputs     map[string]string `json:"input_sha256"`
	Started    time.Time         `json:"started"`
	Wall       float64           `json:"wall_s"`
	Simulating float64           `json:"simulating_s"` // without start-up and writing
}

func newProvenance() *provenance {
	return &provenance{
		Version: version.Release, Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH,
		Inputs: map[string]string{}, Started: time.Now(),
	}
}

// identify notes the inputs as they are at the start, since the user may edit them during the run.
func (p *provenance) identify(ctx context.Context, s *scenario.Scenario, inputs []string) {
	p.Programs = identity.Programs(ctx, s)
	if identity.Embedded() {
		p.Executable, _ = identity.Executable() // the run can do without
	}
	for _, path := range inputs {
		sum, err := identity.Sum(path)
		if err != nil {
			sum = err.Error()
		}
		p.Inputs[path] = sum
	}
}

func (p *provenance) write(f *folder.Folder, o *engine.Outcome) error {
	p.Wall, p.Simulating = time.Since(p.Started).Seconds(), o.Elapsed.Seconds()
	p.Started = p.Started.UTC().Truncate(time.Second)
	return f.Write("run.json", func(w io.Writer) error {
		e := json.NewEncoder(w)
		e.SetIndent("", "  ")
		return e.Encode(p)
	})
}
