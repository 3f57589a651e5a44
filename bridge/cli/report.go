package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/internal/output/folder"
	"github.com/v2xbridge/v2xbridge/internal/output/report"
	"github.com/v2xbridge/v2xbridge/sim"
)

// drawing says where a report goes, and whether its plots are also PDF files.
type drawing struct {
	out       string
	overwrite bool
	pdf       bool
	columnMM  float64
}

func (d *drawing) pdfFlags(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&d.pdf, "pdf", false, "also save each plot as PDF, at the width of a journal's column")
	cmd.Flags().Float64Var(&d.columnMM, "column-mm", 88.9, "that width in `millimetres`; the default is IEEE's 3.5 in. Implies --pdf")
}

func (d *drawing) check(cmd *cobra.Command) error {
	if !(d.columnMM >= 60 && d.columnMM <= 300) {
		return sim.BadInput("--column-mm: %v is not between 60 and 300", d.columnMM)
	}
	d.pdf = d.pdf || cmd.Flags().Changed("column-mm")
	return nil
}

func (d *drawing) write(page *report.Page, to report.Folder) error {
	if d.pdf {
		page.ColumnMM = d.columnMM
	}
	err := page.Write(to)
	if err == nil && d.pdf {
		fmt.Println("The PDFs are in the folder plots, beside the report.")
	}
	if missing := page.MissingFont(); missing != "" {
		warn(missing)
	}
	return err
}

func reportCommand() *cobra.Command {
	var d drawing
	var runs bool
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Draw a result folder's report again",
		Long: `Draw a result folder's report again, without simulating anything.

DIR is a folder of any release: that of a run, a sweep, one run of a sweep, a
mirror or a comparison. Only report.html and the plots are written.`,
		Example: `  v2xbridge report out/downtown --pdf
  v2xbridge report out/which-mac --runs`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeFolder,
	}
	d.pdfFlags(cmd)
	cmd.Flags().StringVarP(&d.out, "out", "o", "", "`folder` for the report (default: DIR itself)")
	cmd.Flags().BoolVar(&runs, "runs", false, "for a sweep: also draw the report of each of its runs")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := d.check(cmd); err != nil {
			return err
		}
		for _, inner := range reportedFolders(args[0], runs) {
			if err := cmd.Context().Err(); err != nil {
				return err
			}
			if err := d.redraw(args[0], inner); err != nil {
				return err
			}
		}
		return nil
	}
	return cmd
}

// reportedFolders returns the folders to draw, relative to dir. The folder of reproduce holds one for each study.
func reportedFolders(dir string, runs bool) []string {
	within := func(parent string) (found []string) {
		entries, _ := os.ReadDir(filepath.Join(dir, parent)) // opening it will say what is wrong
		for _, e := range entries {
			if inner := filepath.Join(parent, e.Name()); isFile(dir, inner, "summary.json") && (parent != "." || isFile(dir, inner, ".study")) {
				found = append(found, inner)
			}
		}
		return found
	}
	all := within(".")
	if len(all) == 0 || isFile(dir, "summary.json") {
		all = []string{"."}
	}
	for _, study := range all {
		if runs {
			all = append(all, within(filepath.Join(study, "runs"))...)
		}
	}
	return all
}

func isFile(elements ...string) bool {
	info, err := os.Stat(filepath.Join(elements...))
	return err == nil && info.Mode().IsRegular()
}

// openResults reads a result folder, and says so if dir is something else.
func openResults(dir string) (*report.Stored, error) {
	switch info, err := os.Stat(dir); {
	case errors.Is(err, os.ErrNotExist):
		return nil, sim.BadInput("%s: no such folder", dir)
	case err == nil && !info.IsDir():
		return nil, sim.BadInput("%s is a file; name a result folder, such as one under out/", dir)
	case err == nil && !isFile(dir, "summary.json"):
		return nil, sim.BadInput("%s is not a result folder: it has no summary.json", dir)
	}
	stored, err := report.Open(dir)
	if err == nil && len(stored.Summary.Metrics) == 0 {
		err = sim.BadInput("%s has no results: %s", dir, stored.Summary.Cause)
	}
	return stored, err
}

func (d *drawing) redraw(root, inner string) error {
	dir := filepath.Join(root, inner)
	stored, err := openResults(dir)
	if err != nil {
		return err
	}
	if d.out != "" {
		source, _ := os.Stat(dir) // it has just been read
		dir = filepath.Join(d.out, inner)
		if target, err := os.Stat(dir); err == nil && !os.SameFile(source, target) && isFile(dir, "summary.json") {
			return sim.BadInput("%s holds other results; choose another folder with --out", dir)
		}
	}
	f, err := folder.Lock(dir)
	if err != nil {
		return err
	}
	page, whole := stored.Page()
	to := subfolder{f, ""}
	if !whole && isFile(dir, "report.html") { // which shows more than we can draw, and so stays
		to.name = "overview"
	}
	if err = f.MayWrite(path.Join(to.name, "report.html")); err == nil {
		err = d.write(page, to)
	}
	if err = errors.Join(err, f.Close()); err == nil {
		fmt.Println("The report is", filepath.Join(dir, to.name, "report.html"))
	}
	return err
}

// subfolder writes under a name inside a folder.
type subfolder struct {
	*folder.Folder
	name string
}

func (s subfolder) Write(name string, content func(io.Writer) error) error {
	return s.Folder.Write(path.Join(s.name, name), content)
}

var completeFolder = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
