package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/configs"
	"github.com/v2xbridge/v2xbridge/internal/config/settings"
	"github.com/v2xbridge/v2xbridge/sim"
)

func initCommand() *cobra.Command {
	var out string
	var scenario bool
	names := slices.Concat(configs.Scenarios(), configs.Studies())
	cmd := &cobra.Command{
		Use:       "init [NAME]",
		Short:     "Copy a built-in scenario or study to NAME.yaml, to change it",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: names,
		RunE: func(_ *cobra.Command, args []string) error {
			name := firstOr(args, defaultScenario)
			text, ok := configs.Scenario(name)
			next := "run"
			if study, isStudy := configs.Study(name); isStudy && !scenario {
				text, ok, next = study, true, "sweep"
			}
			if !ok {
				return sim.BadInput("there is no built-in %q%s", name, settings.Suggest(name, names))
			}
			if out == "" {
				out = name + ".yaml"
			}
			if err := writeNew(out, text); err != nil {
				return err
			}
			fmt.Printf("Wrote %s. Change it, then: v2xbridge %s %[1]s\n", out, next)
			return nil
		},
	}
	cmd.Flags().StringVarP(&out, "out", "o", "", "`file` to write (default: NAME.yaml)")
	cmd.Flags().BoolVar(&scenario, "scenario", false, "copy the scenario, where a study has the same name")
	return cmd
}

func writeNew(path string, text []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return sim.BadInput("%s exists already; choose another file with --out", path)
	} else if err != nil {
		return sim.BadInput("%w", err)
	}
	_, err = f.Write(text)
	return errors.Join(err, f.Close())
}
