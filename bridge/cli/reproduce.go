package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/bridge/study"
	"github.com/v2xbridge/v2xbridge/configs"
	"github.com/v2xbridge/v2xbridge/internal/output/folder"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

func reproduceCommand() *cobra.Command {
	var w sweeper
	cmd := &cobra.Command{
		Use:   "reproduce [NAME]...",
		Short: "Redraw published figures and check their claims",
		Long: `Redraw published figures and check their claims.

NAME is a built-in study of a paper (see 'list') or a study file; by default all
the papers. Each gets a folder of its own, and claims.csv beside them has every verdict.`,
		Example:   "  v2xbridge reproduce\n  v2xbridge reproduce stepped-power",
		ValidArgs: configs.Studies(),
	}
	w.flags(cmd, "out/reproduce")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o, err := w.options(cmd)
		if err != nil {
			return err
		}
		papers, err := loadPapers(args, w.sets)
		if err != nil {
			return err
		}
		out, err := folder.Lock(cmp.Or(w.out, filepath.Join(folder.Root, "reproduce")))
		if err != nil {
			return err
		}
		return errors.Join(w.reproduce(cmd, papers, o, out), out.Close())
	}
	return cmd
}

func loadPapers(names, sets []string) (papers []*study.Study, err error) {
	all := len(names) == 0
	if all {
		names = configs.Studies()
	}
	for _, name := range names {
		s, err := study.Load(name, sets...)
		switch {
		case err != nil:
			return nil, err
		case slices.ContainsFunc(papers, func(o *study.Study) bool { return o.Name() == s.Name() }):
			return nil, sim.BadInput("two of the studies are named %s, and would share a folder", s.Name())
		case s.Paper() != "":
			papers = append(papers, s)
		case !all:
			return nil, sim.BadInput("%s names no paper; run it with sweep", name)
		}
	}
	return papers, nil
}

// reproduce goes on after a paper that fails, unless it is interrupted.
func (w *sweeper) reproduce(cmd *cobra.Command, papers []*study.Study, o study.Options, out *folder.Folder) error {
	if err := os.Remove(filepath.Join(out.Dir, "claims.csv")); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	var all results.Table
	var failures []error
	for _, s := range papers {
		o.Out = filepath.Join(out.Dir, s.Name())
		result, err := w.run(cmd, s, o)
		if cmd.Context().Err() != nil {
			return cmd.Context().Err()
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", s.Name(), err))
		}
		if result != nil && result.Table("claims") != nil {
			all.Columns, all.Rows = result.Table("claims").Columns, append(all.Rows, result.Table("claims").Rows...)
		}
	}
	if len(all.Rows) == 0 {
		return errors.Join(failures...)
	}
	if !w.quiet {
		reproduced := slices.DeleteFunc(slices.Clone(all.Rows), func(row []any) bool { return row[len(row)-1] != "reproduced" })
		fmt.Printf("%d of %d claims reproduced. They are in %s, and each paper's figures in its report.html.\n", len(reproduced), len(all.Rows), filepath.Join(out.Dir, "claims.csv"))
	}
	return errors.Join(append(failures, out.Write("claims.csv", all.WriteCSV))...)
}

func printClaims(w io.Writer, claims *results.Table) {
	if claims == nil {
		return
	}
	for _, row := range claims.Rows {
		fmt.Fprintf(w, "\n  %-14s  %s\n  %14s  %s\n  %14s  %s\n", row[4], row[1], "published", row[2], "measured", row[3])
	}
	fmt.Fprintln(w)
}
