package cli

import (
	"cmp"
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

// languages are those in which init can start an application.
var languages = []string{"go", "python"}

func initCommand() *cobra.Command {
	var out, clone string
	var scenario bool
	names := slices.Concat(configs.Scenarios(), configs.Studies(), languages)
	cmd := &cobra.Command{
		Use:   "init [NAME]",
		Short: "Copy a built-in scenario or study to NAME.yaml, to change it; or start an application",
		Long: `Copy a built-in scenario or study to NAME.yaml, to change it.

With the name go or python, write a folder with an application and a scenario for it.
The Go one is a module whose program has every command of this one.`,
		Example: `  v2xbridge init city
  v2xbridge init go --out mine`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: names,
		RunE: func(_ *cobra.Command, args []string) error {
			name := firstOr(args, defaultScenario)
			if clone != "" && name != "go" {
				return sim.BadInput("--clone is only for init go")
			}
			if slices.Contains(languages, name) {
				return writeStarter(name, cmp.Or(out, "hello"), clone)
			}
			text, ok := configs.Scenario(name)
			next := "run"
			if study, isStudy := configs.Study(name); isStudy && !scenario {
				text, ok, next = study, true, "sweep"
			}
			if !ok {
				return sim.BadInput("there is no built-in %q%s", name, settings.Suggest(name, names))
			}
			out = cmp.Or(out, name+".yaml")
			if err := writeNew(out, text); err != nil {
				return err
			}
			fmt.Printf("Wrote %s. Change it, then: v2xbridge %s %[1]s\n", out, next)
			return nil
		},
	}
	cmd.Flags().StringVarP(&out, "out", "o", "", "`file` to write (default: NAME.yaml), or an application's folder (default: hello)")
	cmd.Flags().StringVar(&clone, "clone", "", "`folder` of the v2xbridge source that a Go module is to build with (default: where this program was built)")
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
