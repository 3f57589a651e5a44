package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/bridge/study"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
)

func checkCommand() *cobra.Command {
	var sets []string
	var resolved bool
	cmd := &cobra.Command{
		Use:               "check SCENARIO",
		Short:             "Check a scenario or a study without running it",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeScenario,
		RunE: func(_ *cobra.Command, args []string) error {
			s, err := scenario.Load(args[0], sets...)
			if errors.Is(err, scenario.ErrStudy) && !resolved {
				return checkStudy(args[0], sets)
			} else if err != nil {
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

func checkStudy(name string, sets []string) error {
	s, err := study.Load(name, sets...)
	if err == nil {
		english.Printf("%s is a valid study of %d runs\n", name, s.Runs())
	}
	return err
}
