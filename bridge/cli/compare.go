package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/internal/output/folder"
	"github.com/v2xbridge/v2xbridge/internal/output/report"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

func compareCommand() *cobra.Command {
	var d drawing
	var names []string
	cmd := &cobra.Command{
		Use:   "compare DIR DIR...",
		Short: "Overlay finished runs, and list the settings that differ",
		Long: `Overlay finished runs, and list the settings that differ.

Each DIR is the folder of one run, of any release. It may be one run of a sweep.`,
		Example: `  v2xbridge compare out/downtown out/downtown-2
  v2xbridge compare out/p out/nr --name 802.11p --name NR-V2X --pdf`,
		Args:              cobra.MinimumNArgs(2),
		ValidArgsFunction: completeFolder,
	}
	outFlags(cmd, &d.out, &d.overwrite)
	d.pdfFlags(cmd)
	cmd.Flags().StringArrayVar(&names, "name", nil, "a run's `name` in tables and legends; give one for each DIR (default: the folders' names)")
	cmd.RunE = func(cmd *cobra.Command, dirs []string) error {
		if err := d.check(cmd); err != nil {
			return err
		}
		if names == nil {
			names = folderNames(dirs)
		} else if len(names) != len(dirs) || !distinct(names) || slices.Contains(names, "") {
			return sim.BadInput("--name: give a different one for each of the %d folders", len(dirs))
		}
		return d.compare(dirs, names)
	}
	return cmd
}

func (d *drawing) compare(dirs, names []string) error {
	var runs []*report.Stored
	var inputs []string
	for _, dir := range dirs {
		run, err := openResults(dir)
		switch {
		case err != nil:
			return err
		case run.IsStudy():
			return sim.BadInput("%s is a sweep, not one run; its runs.csv lists the folders of its runs", dir)
		case !run.IsRun():
			return sim.BadInput("%s is a mirror or a comparison, not one run", dir)
		}
		runs, inputs = append(runs, run), append(inputs, filepath.Join(dir, "summary.json"))
	}
	f, err := folder.Reserve(d.out, "compare", d.overwrite, inputs...)
	if err != nil {
		return err
	}
	c := report.Compare(names, runs)
	if err := errors.Join(f.Finish(c.Run, d.write(c.Page, f)), f.Close()); err != nil {
		return err
	}
	printSideBySide(os.Stdout, c.Headlines)
	if settings := c.Table("settings"); len(settings.Rows) > 0 {
		printSideBySide(os.Stdout, settings)
	} else {
		fmt.Print("No setting differs.\n\n")
	}
	for _, note := range c.Summary.Notes {
		fmt.Println("Note:", note)
	}
	fmt.Println("Results are in", f.Dir)
	return nil
}

// printSideBySide prints a table of text. Long cells are cut short, as the files have them whole.
func printSideBySide(w io.Writer, t *results.Table) {
	const widest = 48
	out := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintln(out, strings.Join(t.Columns, "\t"))
	for _, row := range t.Rows {
		var cells []string
		for i, cell := range row {
			text := slices.DeleteFunc([]rune(fmt.Sprint(cell)), unicode.IsControl)
			if i > 0 && len(text) > widest {
				text = slices.Concat(text[:widest/2], []rune("…"), text[len(text)-widest/2:])
			}
			cells = append(cells, string(text))
		}
		fmt.Fprintln(out, strings.Join(cells, "\t"))
	}
	fmt.Fprintln(out)
	_ = out.Flush() // as with Printf, there is nowhere to report it
}

// folderNames names folders by as many of their last elements as tell them apart.
func folderNames(dirs []string) []string {
	names := make([]string, len(dirs))
	for depth, longer := 1, true; longer; depth++ {
		longer = false
		for i, dir := range dirs {
			whole, _ := filepath.Abs(dir) // the folder has yet to be opened, which reports any fault
			elements := strings.Split(filepath.ToSlash(whole), "/")
			names[i], longer = strings.Join(elements[max(0, len(elements)-depth):], "/"), longer || len(elements) > depth
		}
		if distinct(names) {
			return names
		}
	}
	for i, dir := range dirs { // a folder was given twice
		names[i] = fmt.Sprintf("%s (%d)", filepath.Base(dir), i+1)
	}
	return names
}

func distinct(names []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names)
}
