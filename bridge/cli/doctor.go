package cli

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/adapters/ns2"
	"github.com/v2xbridge/v2xbridge/adapters/ns3"
	"github.com/v2xbridge/v2xbridge/internal/sys/version"
)

// needs lists the outside programs. None is required: each serves one feature.
var needs = []struct {
	name, use, install string
	// find returns the version or the place of what it found.
	find func(context.Context) (string, error)
}{
	{"SUMO", "sumo and sumo-grid mobility", "apt install sumo", versionOf("sumo", "--version")},
	{"ns-3", "network ns3, mirror --against ns3", "apt install " + ns3.Packages, ns3.Find},
	{"ns-2", "network ns2, mirror --against ns2", "apt install ns2", ns2.Find},

	{"Slurm", "sweep --slurm", "apt install slurm-client", placeOf("sbatch")},
}

func placeOf(program string) func(context.Context) (string, error) {
	return func(context.Context) (string, error) { return exec.LookPath(program) }
}

func versionOf(program string, args ...string) func(context.Context) (string, error) {
	return func(ctx context.Context) (string, error) {
		out, err := exec.CommandContext(ctx, program, args...).Output()
		line, _, _ := strings.Cut(string(out), "\n")
		return line, err
	}
}

func doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Show which outside programs are installed, and how to get the rest",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
			fmt.Fprintf(w, "ok\tv2xbridge\t%s on %s/%s, %d cores\n", version.Release, runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
			for _, n := range needs {
				if found, err := n.find(cmd.Context()); err == nil {
					fmt.Fprintf(w, "ok\t%s\t%s\n", n.name, found)
				} else {
					fmt.Fprintf(w, "missing\t%s\t%v\n\t\tneeded for %s; on Debian or Ubuntu: %s\n", n.name, err, n.use, n.install)
				}
			}
			return w.Flush()
		},
	}
}
