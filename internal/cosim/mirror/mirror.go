// Package mirror runs a scenario natively and on another simulator, and compares the two.
package mirror

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/cosim/lockstep"
	"github.com/v2xbridge/v2xbridge/internal/output/folder"
	"github.com/v2xbridge/v2xbridge/internal/output/own"
	"github.com/v2xbridge/v2xbridge/internal/output/report"
	"github.com/v2xbridge/v2xbridge/internal/radio/native"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/identity"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Options say how to compare, and where the results go.
type Options struct {
	Seeds     int    // how many, counting up from the scenario's
	Out       string // "" for a new folder under "out"
	Overwrite bool
	// Engine returns the options of one run, which label describes. It may be nil.
	Engine func(label string) engine.Options
}

// Comparison is what a mirror found.
type Comparison struct {
	Against string // the external network's name
	Dir     string
	Seeds   int // that both sides completed
	Bins    []Bin
	Notes   []string
	Scope   lockstep.Scope
	// For the native side, then the external one.
	Elapsed   [2]time.Duration
	BusyRatio [2]float64

	tables [][2]*results.Table
	first  [2]*results.Run
}

// Largest returns the bin with the largest gap. There must be one.
func (c *Comparison) Largest() Bin {
	return slices.MaxFunc(c.Bins, func(a, b Bin) int { return cmp.Compare(math.Abs(a.Gap()), math.Abs(b.Gap())) })
}

// Worst returns the bin whose gap goes farthest beyond its sampling error. There must be one.
func (c *Comparison) Worst() Bin {
	return slices.MaxFunc(c.Bins, func(a, b Bin) int { return cmp.Compare(a.Excess(), b.Excess()) })
}

// SpeedRatio returns how many times faster the native side was.
func (c *Comparison) SpeedRatio() float64 { return c.Elapsed[1].Seconds() / c.Elapsed[0].Seconds() }

// Run runs s on its own network and on the native one, for each seed. If a run
// fails, the seeds before it are still compared and written.
func Run(ctx context.Context, s *scenario.Scenario, o Options) (*Comparison, error) {
	c := &Comparison{Against: catalog.Models.Name(s.Network)}
	if c.Against == native.Model.Name {
		return nil, sim.BadInput("network: a mirror needs a network other than %s", c.Against)
	}
	scoped, ok := s.Network.(lockstep.Scoped)
	if ok {
		c.Scope = scoped.Scope(s.NetworkSettings())
	}
	inputs := identity.Files(s)
	f, err := folder.Reserve(o.Out, s.Name+"-"+c.Against, o.Overwrite, inputs...)
	if err != nil {
		return nil, err
	}
	c.Dir = f.Dir
	begun := false
	begin := job.AtStart(func() (err error) { // earlier results stay until the peer has started
		if !begun {
			if err = f.Begin(inputs...); err == nil {
				begun, err = true, discardRuns(f.Dir, c.Against, inputs)
			}
		}
		return err
	})
	for err == nil && c.Seeds < o.Seeds {
		err = c.runSeed(ctx, *s, o, begin)
	}
	if !begun {
		return nil, errors.Join(err, f.Abandon())
	}
	c.Bins = compare(c.tables)
	if err == nil && len(c.Bins) == 0 {
		err = errors.New("no message had a receiver in range, so there is nothing to compare")
	}
	if c.Seeds == 1 {
		c.Notes = append(c.Notes, "with one seed the sampling error is only a lower bound: it takes receptions as independent")
	}
	run := c.results()
	run.Scenario = s.YAML()
	switch {
	case err == nil:
		run.Summary.Status = results.Complete
	case ctx.Err() != nil:
		run.Summary.Status = results.Interrupted
	default:
		run.Summary.Status, run.Summary.Cause = results.Failed, err.Error()
	}
	stored := report.Stored{Run: run, Origin: report.Origin{Own: &own.Names{Models: catalog.Models.Registered()}}}
	return c, errors.Join(err, f.Finish(run, stored.MirrorPage(c.Against, c.first).Write(f)), f.Close())
}

// Peers names the networks that the native one can be compared with.
func Peers() []string {
	return slices.DeleteFunc(catalog.Models.KindAt("network").Names(), func(name string) bool { return name == native.Model.Name })
}

// discardRuns removes the runs of an earlier mirror, which may have had other seeds or another peer.
// The run that has started replaces its own folder.
func discardRuns(dir, started string, inputs []string) (err error) {
	for _, pattern := range []string{"*", "seed-*/*"} {
		summaries, _ := fs.Glob(os.DirFS(dir), pattern+"/summary.json") // the patterns are valid
		for _, name := range summaries {
			if network := path.Base(path.Dir(name)); path.Dir(name) == started || network != native.Model.Name && !slices.Contains(Peers(), network) {
				continue
			}
			err = errors.Join(err, folder.Discard(filepath.Join(dir, path.Dir(name)), inputs...))
			if seed := path.Dir(path.Dir(name)); seed != "." {
				_ = os.Remove(filepath.Join(dir, seed)) // only if it is empty
			}
		}
	}
	return err
}

// runSeed writes the first seed's folders beside the comparison, and each other's under seed-N.
func (c *Comparison) runSeed(ctx context.Context, external scenario.Scenario, o Options, begin job.AtStart) error {
	external.Seed += uint64(c.Seeds)
	ours, dir := external, c.Dir
	ours.Network = native.Model.Defaults
	if c.Seeds > 0 {
		dir = filepath.Join(dir, fmt.Sprint("seed-", external.Seed))
	}
	var runs [2]*job.Result
	for side, s := range slices.Backward([]*scenario.Scenario{&ours, &external}) {
		name := catalog.Models.Name(s.Network)
		options := job.Options{Out: filepath.Join(dir, name), Overwrite: o.Overwrite}
		if o.Engine != nil {
			options.Options = o.Engine(fmt.Sprintf("%s, seed %d", name, s.Seed))
		}
		options.Observers = append(slices.Clip(options.Observers), begin)
		var err error
		if runs[side], err = job.Run(ctx, s, options); err != nil {
			return err
		}
	}
	c.Seeds++
	if c.Seeds == 1 {
		c.first = [2]*results.Run{runs[0].Run, runs[1].Run}
	}
	c.tables = append(c.tables, [2]*results.Table{runs[0].Table("pdr"), runs[1].Table("pdr")})
	for side, r := range runs {
		c.Elapsed[side] += r.Elapsed
		c.BusyRatio[side] += (r.Own.Split(r.Run).Ours.Summary.Metrics["channel_busy_ratio"] - c.BusyRatio[side]) / float64(c.Seeds)
		for _, note := range r.Summary.Notes {
			if !slices.Contains(c.Notes, note) {
				c.Notes = append(c.Notes, note)
			}
		}
	}
	return nil
}

func (c *Comparison) results() *results.Run {
	run := &results.Run{Summary: results.Summary{Notes: c.Notes}}
	s := &run.Summary
	s.Set("seeds", float64(c.Seeds))
	if len(c.Bins) == 0 {
		return run
	}
	t := run.AddTable("mirror", "from_m", "to_m", "expected", "native_pdr", c.Against+"_pdr", "gap_points", "sampling_error_points")
	for _, b := range c.Bins {
		t.Add(b.From, b.To, b.Expected, b.Native, b.External, b.Gap(), b.Error)
	}
	scope := run.AddTable("scope", "part", "computed_by")
	for _, part := range c.Scope.Theirs {
		scope.Add(part, c.Against)
	}
	for _, part := range c.Scope.Ours {
		scope.Add(part, report.BothSides)
	}
	largest := c.Largest()
	s.Set("largest_gap_points", math.Abs(largest.Gap()))
	s.Set("largest_gap_from_m", largest.From)
	s.Set("largest_gap_to_m", largest.To)
	s.Set("sampling_error_points", largest.Error)
	s.Set("beyond_error_points", c.Worst().Excess())
	s.Set("speed_ratio", c.SpeedRatio())
	for side, name := range []string{"native", c.Against} {
		s.Set(name+"_wall_s", c.Elapsed[side].Seconds())
		s.Set(name+"_channel_busy_ratio", c.BusyRatio[side])
	}
	return run
}
