package cli

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/cosim/mirror"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/sim"
)

const mostMirrorSeeds = 1000

func mirrorCommand() *cobra.Command {
	var (
		sets      []string
		options   mirror.Options
		against   string
		tolerance float64
		quiet     bool
	)
	cmd := &cobra.Command{
		Use:   "mirror SCENARIO --against ns3|ns2",
		Short: "Run a scenario natively and on ns-3 or ns-2, and compare them",
		Long: `Run a scenario natively and on another simulator, with the same mobility and
traffic, and compare the delivery by distance.

The sampling error is a 95 % interval from the spread between seeds. The output
says which models the other simulator had of its own, and so can confirm.`,
		Example: `  v2xbridge mirror highway --against ns3 --set duration=1s
  v2xbridge mirror city.yaml --against ns2 --seeds 5 --tolerance 5`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeScenario,
	}
	setFlag(cmd, &sets)
	outFlags(cmd, &options.Out, &options.Overwrite)
	cmd.Flags().StringVar(&against, "against", "", "the other `network`: ns3, ns2, or external as the scenario sets it up")
	cmd.Flags().IntVar(&options.Seeds, "seeds", 3, "how many seeds to run, counting up from the scenario's")
	cmd.Flags().Float64Var(&tolerance, "tolerance", 0, "fail if a gap goes beyond its sampling error by more than these percentage `points`")
	cmd.Flags().BoolVarP(&quiet, "quiet", "q", false, "print only warnings and errors")
	_ = cmd.MarkFlagRequired("against") // the flag exists

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case !slices.Contains(mirror.Peers(), against):
			return sim.BadInput("--against: %q is none of %s", against, strings.Join(mirror.Peers(), ", "))
		case options.Seeds < 1 || options.Seeds > mostMirrorSeeds:
			return sim.BadInput("--seeds: %d is not between 1 and %d", options.Seeds, mostMirrorSeeds)
		case tolerance < 0 || math.IsNaN(tolerance):
			return sim.BadInput("--tolerance: %v is not a number of points", tolerance)
		}
		network := []string{"network.model=" + against} // first for the network's keys in sets, and last to stay
		s, err := scenario.Load(args[0], slices.Concat(network, sets, network)...)
		if err != nil {
			return err
		}
		options.Engine = func(label string) engine.Options {
			if quiet {
				return engine.Options{Warn: warn}
			}
			log.Info().Msg("running " + label)
			return engine.Options{Warn: warn, Observers: []engine.Observer{new(progress)}}
		}
		c, err := mirror.Run(cmd.Context(), s, options)
		if c != nil && !quiet {
			printComparison(os.Stdout, c)
		}
		if err != nil || !cmd.Flags().Changed("tolerance") {
			return err
		}
		if b := c.Worst(); b.Excess() > tolerance {
			return fmt.Errorf("at %g-%g m the gap of %.1f ± %.1f points is beyond the tolerance of %g", b.From, b.To, math.Abs(b.Gap()), b.Error, tolerance)
		}
		return nil
	}
	return cmd
}

func printComparison(w io.Writer, c *mirror.Comparison) {
	if bins := c.Bins; len(bins) > 0 {
		silent := func(b mirror.Bin) bool { return b.Native == 0 && b.External == 0 }
		for len(bins) > 1 && silent(bins[len(bins)-1]) && silent(bins[len(bins)-2]) {
			bins = bins[:len(bins)-1]
		}
		fmt.Fprintf(w, "%13s %12s %12s %15s\n", "distance (m)", "native (%)", c.Against+" (%)", "gap (points)")
		for _, b := range bins {
			fmt.Fprintf(w, "%13s %12.1f %12.1f %+9.1f ± %.1f\n", fmt.Sprintf("%g-%g", b.From, b.To), 100*b.Native, 100*b.External, b.Gap(), b.Error)
		}
		b := c.Largest()
		fmt.Fprintf(w, "\nlargest gap   %.1f ± %.1f points at %g-%g m (seeds: %d)\n", math.Abs(b.Gap()), b.Error, b.From, b.To, c.Seeds)
		fmt.Fprintf(w, "beyond error  at most %.1f points\n", c.Worst().Excess())
		fmt.Fprintf(w, "channel busy  %.1f %% native, %.1f %% %s\n", 100*c.BusyRatio[0], 100*c.BusyRatio[1], c.Against)
		fmt.Fprintf(w, "speed ratio   %.0f (%.3g s native, %.3g s %s)\n", c.SpeedRatio(), c.Elapsed[0].Seconds(), c.Elapsed[1].Seconds(), c.Against)
		fmt.Fprintf(w, "\nAn agreement confirms what %s computes with its own code:\n  %s\n", c.Against, strings.Join(c.Scope.Theirs, "; "))
		fmt.Fprintf(w, "It does not confirm what comes from v2xbridge on both sides:\n  %s\n", strings.Join(c.Scope.Ours, "; "))
	}
	printEnding(w, c.Notes, c.Dir)
}
