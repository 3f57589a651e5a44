package mobility

import (
	"errors"
	"fmt"
	"os/exec"
	"sync/atomic"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/traci"
)

// listening starts a plain SUMO for the model to attach to. It must end well.
func listening(t *testing.T, m *sumoModel, options ...string) {
	_, err := traci.Launch(t.Context(), 0, func(port string) (traci.Process, error) {
		m.Attach = "127.0.0.1:" + port
		running := exec.Command("sumo", append(options, "-c", string(m.File), "-X", "never", "--remote-port", port)...)
		must(t, running.Start())
		t.Cleanup(func() {
			defer time.AfterFunc(time.Minute, func() { _ = running.Process.Kill() }).Stop()
			must(t, running.Wait())
		})
		return nil, errors.ErrUnsupported // only the free port was wanted
	})
	if !errors.Is(err, errors.ErrUnsupported) {
		t.Fatal(err)
	}
}

func TestSumoAttaches(t *testing.T) {
	m := town(t, "calm")
	want := plainFCD(t, m.File)
	listening(t, &m)
	must(t, opened(t, m, Env{Seed: 1, Trial: true}).Close()) // this must leave SUMO waiting
	m.File = ""
	source := opened(t, m, Env{Seed: 1})
	sameAsFCD(t, played(t, source), want)
	must(t, source.Close())
	if got, err := source.Info().Map(); err != nil || len(got.Junctions) != 5 {
		t.Errorf("got the map %v, %v", got, err)
	}
}

func TestASecondClientIsNeverAheadOfTheRun(t *testing.T) {
	const steps, ours = 5, 2
	for order, lead := range map[int]time.Duration{ours - 1: time.Second, ours + 1: 0} {
		t.Run(fmt.Sprint("order ", order), func(t *testing.T) {
			m := town(t, "calm")
			m.Order = ours
			listening(t, &m, "--num-clients", "2")
			var seen atomic.Int64 // TraCI's clock, which is a step ahead of ours
			done := make(chan error)
			go func() { done <- watchClock(t, m.Attach, order, steps+2, &seen) }()
			source := opened(t, m, Env{Seed: 1, Passive: true})
			for range steps {
				s, err := source.Next()
				must(t, err)
				for _, pause := range []time.Duration{0, 30 * time.Millisecond} { // the radio's work
					time.Sleep(pause)
					if time.Duration(seen.Load()) != s.Time+lead {
						t.Errorf("%v after the snapshot of %v it has seen %v", pause, s.Time, time.Duration(seen.Load()))
					}
				}
			}
			must(t, errors.Join(source.Close(), <-done))
		})
	}
}

func watchClock(t *testing.T, address string, order, steps int, seen *atomic.Int64) error {
	c, err := traci.Dial(t.Context(), address, time.Minute)
	if err != nil {
		return err
	}
	err = c.SetOrder(order)
	for ; steps > 0 && err == nil; steps-- {
		var now traci.Value
		if now, err = c.Get(traci.Simulation, "", traci.Time); err == nil {
			seen.Store(int64(now.Duration()))
			_, err = c.Step(0)
		}
	}
	return errors.Join(err, c.Close())
}
