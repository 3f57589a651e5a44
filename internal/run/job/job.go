// Package job runs a scenario into a result folder.
package job

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/output/folder"
	"github.com/v2xbridge/v2xbridge/internal/output/rawlog"
	"github.com/v2xbridge/v2xbridge/internal/output/report"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/stack"
	"github.com/v2xbridge/v2xbridge/internal/sys/version"
)

// Options say where the results go, and how the run is carried out.
type Options struct {
	engine.Options
	Out       string // "" for a new folder under "out"
	Overwrite bool
	NoReport  bool // leave out report.html and its plots
}

// Result is a run's outcome and its folder.
type Result struct {
	*engine.Outcome
	Dir string
}

// Run runs a scenario and writes its results, also those of a run that ends early
// with an error. The result is nil only if the run could not start.
func Run(ctx context.Context, s *scenario.Scenario, o Options) (*Result, error) {
	began := time.Now()
	f, err := folder.Claim(o.Out, s.Name, o.Overwrite)
	if err != nil {
		return nil, err
	}
	logs := rawlog.New(s, f)
	if logs != nil {
		o.Observers = append(slices.Clip(o.Observers), logs)
	}
	outcome, err := stack.Run(ctx, s, o.Options)
	if outcome == nil {
		return nil, errors.Join(err, f.Abandon())
	}
	var unwritten error
	if !o.NoReport {
		unwritten = report.Run(outcome.Run).Write(f)
	}
	unwritten = errors.Join(logs.Err(), unwritten, writeProvenance(f, s, outcome, began))
	return &Result{outcome, f.Dir}, errors.Join(err, f.Finish(outcome.Run, unwritten), f.Close())
}

// provenance is run.json, the one data file that differs between equal runs.
type provenance struct {
	Version    string            `json:"version"`
	Go         string            `json:"go"`
	Platform   string            `json:"platform"`
	Mobility   string            `json:"mobility_program,omitempty"`
	Inputs     map[string]string `json:"input_sha256"`
	Started    time.Time         `json:"started"`
	Wall       float64           `json:"wall_s"`
	Simulating float64           `json:"simulating_s"` // without start-up and writing
}

func writeProvenance(f *folder.Folder, s *scenario.Scenario, o *engine.Outcome, began time.Time) error {
	p := provenance{
		Version: version.Release, Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH,
		Mobility: o.Mobility.Program, Inputs: map[string]string{},
		Started: began.UTC().Truncate(time.Second), Simulating: o.Elapsed.Seconds(),
	}
	for _, path := range slices.Concat(s.Inputs, o.Mobility.Inputs) {
		sum, err := HashFile(path)
		if err != nil {
			sum = err.Error() // an input that has gone since is no reason to lose the results
		}
		p.Inputs[path] = sum
	}
	p.Wall = time.Since(began).Seconds()
	return f.Write("run.json", func(w io.Writer) error {
		e := json.NewEncoder(w)
		e.SetIndent("", "  ")
		return e.Encode(p)
	})
}

// HashFile returns the SHA-256 of a regular file, in hexadecimal.
func HashFile(path string) (string, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return "", errors.New("not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	h := sha256.New()
	if _, err := io.Copy(h, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(h.Sum(nil)), nil
}
