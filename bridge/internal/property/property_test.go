package property

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
	"github.com/v2xbridge/v2xbridge/internal/run/stack"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

var (
	seed  = flag.Uint64("seed", 1, "chooses the scenarios")
	cases = flag.Int("cases", 3, "scenarios for each model")
)

func TestAnyValidScenario(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	eachModel(t, testModel)
}

// errRefused marks a scenario that check and run both refuse, as when it needs a map and has none.
var errRefused = errors.New("refused")

func testModel(t *testing.T, m subject) {
	random := randomFor(t)
	for ran, refused := 0, 0; ran < *cases; {
		sets, err := draw(random, m)
		if err != nil {
			t.Fatal("no scenario with it is valid:", err)
		}
		report := random.IntN(8) == 0 // plots take longer than the run
		err = fault(t, sets, report)
		switch {
		case err == nil:
			ran++
		case !errors.Is(err, errRefused):
			sets = shrink(t, sets, report)
			t.Fatalf("%v\n%s", fault(t, sets, report), commandOf(sets))
		case refused == 20**cases:
			t.Fatalf("it ran in only %d of %d scenarios; subjectOf must give it what it needs. The last was %v", ran, ran+refused+1, err)
		default:
			refused++
		}
	}
}

// shrink leaves out every setting that a fault does not need.
func shrink(t *testing.T, sets []string, report bool) []string {
	for i := len(sets) - 1; i >= 0; i-- {
		fewer := slices.Delete(slices.Clone(sets), i, i+1)
		if err := fault(t, fewer, report); err != nil && !errors.Is(err, errRefused) {
			sets = fewer
		}
	}
	return sets
}

// fault returns the first promise that a scenario breaks.
func fault(t *testing.T, sets []string, report bool) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v\n%s", p, debug.Stack())
		}
	}()
	s, err := load(sets)
	if err != nil {
		return errRefused
	}
	s.Duration = new(affordable(t.Context(), s))
	dirs := [2]string{t.TempDir(), t.TempDir()}
	defer os.RemoveAll(dirs[0])
	defer os.RemoveAll(dirs[1])
	checked := job.Check(t.Context(), s, engine.Options{Threads: 1})
	one, err := job.Run(t.Context(), s, job.Options{Options: engine.Options{Threads: 1}, Out: dirs[0], NoReport: !report})
	switch {
	case fmt.Sprint(checked) != fmt.Sprint(err):
		return fmt.Errorf("check says %w, and run says %w", checked, err)
	case errors.Is(err, sim.ErrInput):
		return fmt.Errorf("%w: %w", errRefused, err)
	case err != nil:
		return err
	}
	if s, err = scenario.Load(filepath.Join(dirs[0], "scenario.yaml")); err != nil {
		return err
	}
	if _, err = job.Run(t.Context(), s, job.Options{Options: engine.Options{Threads: 3}, Out: dirs[1], NoReport: !report}); err != nil {
		return err
	}
	kept, err := results.Open(dirs[0])
	if err != nil {
		return err
	}
	return errors.Join(impossible(one.Run), disagreement(kept, dirs[0]), difference(dirs))
}

// meter stops a run when its log of receptions would grow long.
type meter struct {
	rows    int
	reached sim.Time
	stop    func()
}

const mostRows = 8000

func (*meter) Start(engine.Start) error { return nil }
func (*meter) Step(engine.Step)         {}
func (*meter) End(*results.Run)         {}

func (m *meter) Frame(f engine.Frame) {
	for _, n := range f.Present.Nodes {
		if n != nil {
			m.rows++
		}
	}
	if m.rows > mostRows && m.reached == 0 {
		m.reached = f.End
		m.stop()
	}
}

// affordable returns for how long a scenario can run in a quick test.
func affordable(ctx context.Context, s *scenario.Scenario) sim.Time {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	m := &meter{stop: stop}
	_, _ = stack.Run(ctx, s, engine.Options{Threads: 1, Observers: []engine.Observer{m}}) // the real run tells its faults
	if m.reached == 0 {
		return *s.Duration
	}
	return min(*s.Duration, max(m.reached, time.Microsecond))
}

// difference compares the files of a run with those that its scenario.yaml gave on more threads.
func difference(dirs [2]string) error {
	return filepath.WalkDir(dirs[0], func(path string, e os.DirEntry, err error) error {
		if err != nil || e.IsDir() || e.Name() == "run.json" {
			return err
		}
		a, errA := os.ReadFile(path)
		b, errB := os.ReadFile(dirs[1] + strings.TrimPrefix(path, dirs[0]))
		if err = errors.Join(errA, errB); err == nil && !bytes.Equal(a, b) {
			err = fmt.Errorf("%s differs when scenario.yaml runs on 3 threads", e.Name())
		}
		return err
	})
}

func TestAReceiverThatLeavesDuringAFrameHasOneOutcome(t *testing.T) {
	// With a beacon every 2 ms, frames are on the air whenever a vehicle leaves.
	if err := fault(t, []string{"mobility={model: passers, vehicles: 6, lifetime_steps: 2}", "beacon.period.every=2ms"}, false); err != nil {
		t.Error(err)
	}
}
