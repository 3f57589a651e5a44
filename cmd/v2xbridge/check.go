package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/internal/scenario"
)

func checkCommand() *cobra.Command {
	var sets []string
	var resolved bool
	cmd := &cobra.Command{
		Use:               "check SCENARIO",
		Short:             "Check a scenario without running it",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeScenario,
		RunE: func(_ *cobra.Command, args []string) error {
			s, err := scenario.Load(args[0], sets...)
			if err != nil {
				return err
			}
			if resolved {
				_, err = os.Stdout.Write(s.YAML())
				return err
			}
			fmt.Printf("%s is a valid scenario\n", args[0])
			return nil
		},
	}
	setFlag(cmd, &sets)
	cmd.Flags().BoolVar(&resolved, "resolved", false, "print every setting, with defaults filled in")
	return cmd
}
