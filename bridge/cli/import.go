package cli

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/cosim/flowmon"
	"github.com/v2xbridge/v2xbridge/internal/cosim/ns2trace"
	"github.com/v2xbridge/v2xbridge/internal/output/folder"
	"github.com/v2xbridge/v2xbridge/internal/output/metrics"
	"github.com/v2xbridge/v2xbridge/internal/output/own"
	"github.com/v2xbridge/v2xbridge/internal/output/report"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

func importCommand() *cobra.Command {
	var (
		options       = ns2trace.Options{Metrics: metrics.Defaults()}
		movement, out string
		overwrite     bool
	)
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Turn an ns-2 wireless trace, or ns-3's FlowMonitor XML, into a result folder",
		Long: `Turn an ns-2 wireless trace, in the old or the new format, into a result folder
with the metrics of a run and its flows. The XML of ns-3's FlowMonitor gives flows
alone, and takes none of the flags about traces.`,
		Example: "  v2xbridge import old.tr --mobility movements.tcl\n  v2xbridge import flowmon.xml",
		Args:    cobra.ExactArgs(1),
	}
	outFlags(cmd, &out, &overwrite)
	cmd.Flags().StringVar(&movement, "mobility", "", "the run's movement `file`, or any mobility whose ids are the node numbers")
	cmd.Flags().StringVar(&options.Layer, "layer", "", "count packets at this `layer`: AGT, RTR or MAC (default: the first that is traced)")
	cmd.Flags().Float64Var(&options.Metrics.Bin, "bin", options.Metrics.Bin, "width of a distance bin in `metres`")
	cmd.Flags().Float64Var(&options.Metrics.Range, "range", options.Metrics.Range, "leave out receivers from this many `metres`")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		// A scenario checks the bins, and knows how to read any mobility.
		s, err := scenario.Load(cmp.Or(movement, defaultScenario),
			fmt.Sprint("results.bin_m=", options.Metrics.Bin), fmt.Sprint("results.range_m=", options.Metrics.Range))
		if err != nil {
			return err
		}
		inputs := append([]string{args[0]}, s.Inputs...)
		if movement != "" {
			// A trace has ns-2's node numbers and clock, whatever an activity file says.
			if file, ok := s.Mobility.(ns2Movements); ok {
				s.Mobility = file.AsInNS2()
			}
			if options.Mobility, err = s.Mobility.Open(cmd.Context(), mobility.Env{Seed: s.Seed, Warn: warn, Passive: true}); err != nil {
				return err
			}
			defer options.Mobility.Close()
			inputs = append(inputs, options.Mobility.Info().Inputs...)
		}
		name, _, _ := strings.Cut(filepath.Base(args[0]), ".")
		f, err := folder.Reserve(out, cmp.Or(name, "trace"), overwrite, inputs...)
		if err != nil {
			return err
		}
		options.Layer = strings.ToUpper(options.Layer)
		run, err := measureFile(cmd, args[0], options)
		if err != nil {
			return errors.Join(err, f.Abandon())
		}
		if err := errors.Join(f.Finish(run, report.Run(run).Write(f)), f.Close()); err != nil {
			return err
		}
		printImport(run, f.Dir)
		return nil
	}
	return cmd
}

func measureFile(cmd *cobra.Command, path string, o ns2trace.Options) (*results.Run, error) {
	file, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	ctx, text := cmd.Context(), bufio.NewReader(file)
	start, err := text.Peek(text.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if bytes.HasPrefix(bytes.TrimSpace(start), []byte("<")) {
		for _, flag := range []string{"mobility", "layer", "bin", "range"} {
			if cmd.Flags().Changed(flag) {
				return nil, sim.BadInput("--%s is for ns-2 traces, and %s is XML", flag, path)
			}
		}
		return flowmon.Measure(ctx, text, path)
	}
	trace, err := ns2trace.Read(ctx, text, path)
	if err != nil {
		return nil, err
	}
	return trace.Measure(ctx, o)
}

func printImport(run *results.Run, dir string) {
	m := run.Summary.Metrics
	if nodes, known := m["nodes"]; known {
		english.Printf("%.0f nodes, ", nodes)
	}
	fmt.Printf("%v of trace\n\n", sim.Seconds(m["simulated_s"]))
	if pdr := run.Table("pdr"); pdr != nil {
		printDelivery(os.Stdout, pdr)
	} else if ratio, ok := m["pdr"]; ok {
		fmt.Printf("A broadcast reached %.1f %% of the other nodes.\n\n", 100*ratio)
	}
	printMetrics(os.Stdout, own.Parts{Ours: run})
	printFlows(os.Stdout, run)
	printEnding(os.Stdout, run.Summary.Notes, dir)
}

// ns2Movements is a mobility that can replay its file with the node numbers and the clock of ns-2.
type ns2Movements interface{ AsInNS2() mobility.Model }
