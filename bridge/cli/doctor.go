package cli

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/adapters/ns2"
	"github.com/v2xbridge/v2xbridge/adapters/ns3"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
	"github.com/v2xbridge/v2xbridge/internal/sys/version"
	"github.com/v2xbridge/v2xbridge/internal/traffic/sumo"
)

// need is an outside program. None is required: each serves one feature.
type need struct {
	name, use, install string
	// find returns the version or the place of what it found.
	find func(context.Context) (string, error)
	// trial turns the built-in highway into a run on the program. It is "" if there is none.
	trial string
}

var needs = []need{
	{"SUMO", "sumo and sumo-grid mobility", "apt install sumo", sumo.Version, "mobility={model: sumo-road, length_m: 200, warm_up: 20s}"},
	{"ns-3", "network ns3, mirror --against ns3", "apt install " + ns3.Packages, ns3.Find, "network=ns3"},
	{"ns-2", "network ns2, mirror --against ns2", "apt install ns2", ns2.Find, "network=ns2"},
	{"Slurm", "sweep --slurm", "apt install slurm-client", func(context.Context) (string, error) { return exec.LookPath("sbatch") }, ""},
}

// examine returns a word for the program's state, and what there is to say about it.
func (n need) examine(ctx context.Context) (state, text string) {
	found, err := n.find(ctx)
	switch {
	case err != nil:
		return "missing", fmt.Sprintf("%v\nneeded for %s; on Debian or Ubuntu: %s", err, n.use, n.install)
	case n.trial == "":
		return "found", found + ", not tried"
	}
	if err := n.try(ctx); err != nil {
		return "broken", fmt.Sprintf("%s\nneeded for %s\n%v", found, n.use, err)
	}
	return "ok", found
}

// try sends beacons between a few vehicles. It writes no results.
func (n need) try(ctx context.Context) error {
	s, err := scenario.Load("highway", "duration=500ms", "mobility.vehicles=4", "mobility.length_m=100", n.trial)
	if err != nil {
		return err
	}
	outcome, err := job.Run(ctx, s, job.Options{Options: engine.Options{Threads: 1, Warn: warn}, NoFolder: true})
	if err == nil && outcome.Summary.Metrics["frames_received"] == 0 {
		return errors.New("no beacon arrived in a trial run")
	}
	return err
}

func doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Try the outside programs, and show how to get those that are missing",
		Long: `Look for SUMO, ns-3, ns-2 and Slurm, and make a short run on each simulator.
The first run on an ns-3 compiles the adapter, which may take a minute.

  ok       it has just run
  found    it is there, and was not tried
  broken   it is there, but the run failed
  missing  it was not found`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			row := func(state, name, text string) {
				for line := range strings.SplitSeq(text, "\n") {
					fmt.Printf("%-8s %-10s %s\n", state, name, line)
					state, name = "", ""
				}
			}
			row("ok", "v2xbridge", fmt.Sprintf("%s on %s/%s, %d cores", version.Release, runtime.GOOS, runtime.GOARCH, runtime.NumCPU()))
			for _, n := range needs {
				state, text := n.examine(cmd.Context())
				if err := cmd.Context().Err(); err != nil {
					return err
				}
				row(state, n.name, text)
			}
			return nil
		},
	}
}
