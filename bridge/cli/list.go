package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/configs"
	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/config/settings"
	"github.com/v2xbridge/v2xbridge/sim"
)

func listCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "list [MODEL]",
		Short:   "List the built-in scenarios, studies and models, or one model's settings",
		Example: "  v2xbridge list\n  v2xbridge list csma",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
			if len(args) == 0 {
				listAll(w)
			} else if err := listModel(w, args[0]); err != nil {
				return err
			}
			return w.Flush()
		},
	}
}

func listAll(w io.Writer) {
	listBuiltIns(w, "scenarios", configs.Scenarios(), configs.Scenario)
	listBuiltIns(w, "studies", configs.Studies(), configs.Study)
	for _, kind := range catalog.Models.Kinds() {
		fmt.Fprintln(w, kind.Key)
		for _, m := range kind.Models {
			fmt.Fprintf(w, "  %-24s %s\n", m.Name, m.Summary)
		}
		fmt.Fprintln(w)
	}
	fmt.Fprintln(w, "'v2xbridge list MODEL' shows a model's settings.")
}

func listBuiltIns(w io.Writer, title string, names []string, read func(string) ([]byte, bool)) {
	fmt.Fprintln(w, title)
	for _, name := range names {
		text, _ := read(name)
		comment, _, _ := bytes.Cut(text, []byte("\n"))
		fmt.Fprintf(w, "  %-24s %s\n", name, bytes.Trim(comment, "# ."))
	}
	fmt.Fprintln(w)
}

func listModel(w io.Writer, name string) error {
	var names []string
	found := false
	for _, kind := range catalog.Models.Kinds() {
		names = append(names, kind.Names()...)
		for _, m := range kind.Models {
			if m.Name != name && m.Name != settings.BuiltIn+name {
				continue
			}
			found = true
			fmt.Fprintf(w, "%s: {model: %s}\n%s\n", kind.Key, m.Name, m.Summary)
			if m.Source != "" {
				fmt.Fprintln(w, "Source:", m.Source)
			}
			for _, k := range catalog.Models.Keys(m.Defaults) {
				fmt.Fprintf(w, "  %s\t%s\t%s\n", k.Name, k.Default, k.Doc)
			}
			fmt.Fprintln(w)
		}
	}
	if !found {
		return sim.BadInput("there is no model %q%s", name, settings.Suggest(name, names))
	}
	return nil
}

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of scenario files, for editors",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			e := json.NewEncoder(os.Stdout)
			e.SetIndent("", "  ")
			return e.Encode(catalog.Models.Schema("v2xbridge scenario", *scenario.Defaults()))
		},
	}
}
