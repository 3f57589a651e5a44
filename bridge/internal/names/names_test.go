// Package names_test runs a user's program whose names are also ours, beside the stock one.
package names_test

import (
	"errors"
	"log"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/bridge/cli"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"stock": program(), "mine": program(registerOld, registerRecording), "bold": program(registerDefaults)})
}

func program(registers ...func() error) func() {
	return func() {
		for _, register := range registers {
			if err := register(); err != nil {
				log.Fatal(err)
			}
		}
		cli.Main()
	}
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Setup: func(env *testscript.Env) error {
		env.Setenv("KEPT", testenv.Root("testdata/format1"))
		return nil
	}})
}

// registerDefaults takes the names of defaults, of a preset's model and of a file's reader, as if we had chosen them later.
func registerDefaults() error {
	return errors.Join(
		bridge.Register(sim.Model[propagation.Model]{Name: "log-distance", Defaults: flat{}}),
		bridge.Register(sim.Model[propagation.Model]{Name: "tr37885", Defaults: alsoFlat{}}),
		bridge.Register(sim.Model[mobility.Model]{Name: "fixed", Defaults: unusable{}}),
	)
}

func registerRecording() error {
	return errors.Join(
		bridge.Register(sim.Model[app.Model]{Name: "counter", Defaults: counter{}}),
		bridge.Register(sim.Model[app.Model]{Name: "echo", Defaults: echo{}}),
	)
}

type (
	flat     struct{}
	alsoFlat struct{ flat }
	unusable struct{ mobility.Model }
)

func (flat) Loss(propagation.Link) sim.DB { return 60 }

type counter struct{}

func (counter) Start(h app.Host) app.Application {
	n := app.NodeOf(h)
	n.Observe("pdr_100m", 3)
	n.Observe("glosa_stops_per_km", 4)
	n.Record("update_distance", "metres", 1.5)
	n.Record("denm", "from_m", 0, "to_m", 10, "reach", 1)
	n.Record("heard", "node", "peer", "time_s", -1)
	return nil
}

// echo reports a metric that happens to have the value of ours, and tables under the names of our oldest files.
type echo struct{}

func (e echo) Start(h app.Host) app.Application {
	h.Recorder("echo", func() app.Recorder { return e })
	return nil
}

func (echo) Report(run *results.Run) {
	run.Summary.Set("pdr_100m", run.Summary.Metrics["pdr_100m"])
	run.AddTable("pdr", "mine").Add(1)
	run.AddTable("frames", "mine").Add(1)
}
