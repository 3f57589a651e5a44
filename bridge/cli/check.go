package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/bridge/study"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
)

func checkCommand() *cobra.Command {
	var sets []string
	var resolved bool
	var program programFlag
	cmd := &cobra.Command{
		Use:   "check SCENARIO",
		Short: "Check a scenario or a study without running it through",
		Long: `Check a scenario or a study without running it through.

It starts the run as 'run' does, with its files and programs, stops within the
first simulated second, and writes no results.`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			args, programSets := program.split(cmd, args)
			sets = append(sets, programSets...)
			s, err := scenario.Load(args[0], sets...)
			if errors.Is(err, scenario.ErrStudy) && !resolved {
				return checkStudy(cmd.Context(), args[0], sets)
			} else if err != nil {
				return err
			}
			if resolved {
				if _, err := os.Stdout.Write(s.YAML()); err != nil {
					return err
				}
			}
			if err := job.Check(cmd.Context(), s, engine.Options{Warn: warn}); err != nil || resolved {
				return err
			}
			fmt.Printf("%s is a valid scenario\n", args[0])
			return nil
		},
	}
	setFlag(cmd, &sets)
	program.add(cmd)
	cmd.Flags().BoolVar(&resolved, "resolved", false, "print every setting, with defaults filled in")
	return cmd
}

func checkStudy(ctx context.Context, name string, sets []string) error {
	s, err := study.Load(name, sets...)
	if err == nil {
		for _, text := range s.Warnings() {
			warn(text)
		}
		err = s.Check(ctx)
	}
	if err == nil {
		english.Printf("%s is a valid study of %d runs\n", name, s.Runs())
	}
	return err
}
