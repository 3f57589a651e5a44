package cli

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/v2xbridge/v2xbridge/internal/output/own"
	"github.com/v2xbridge/v2xbridge/internal/run/apps/output"
)

// printOwnTables prints the first rows of the tables that applications have recorded.
func printOwnTables(w io.Writer, run own.Parts) {
	const mostRows = 3
	tables := output.Tables(run)
	for _, table := range tables {
		english.Fprintf(w, "\n%s.csv, rows: %d\n", table.Name, len(table.Rows))
		t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
		for _, column := range table.Columns {
			fmt.Fprint(t, "\t", printable(column))
		}
		for _, row := range table.Rows[:min(mostRows, len(table.Rows))] {
			fmt.Fprintln(t)
			for _, cell := range row {
				fmt.Fprint(t, "\t", printable(cell))
			}
		}
		fmt.Fprintln(t)
		_ = t.Flush() // as with Printf, there is nowhere to report it
	}
	if len(tables) > 0 {
		fmt.Fprintln(w)
	}
}

// printable returns a cell with any control characters escaped.
func printable(cell any) string {
	if n, ok := cell.(float64); !ok {
		return strings.TrimSuffix(strconv.Quote(fmt.Sprint(cell))[1:], `"`)
	} else if !math.IsNaN(n) {
		return fmt.Sprintf("%.6g", n)
	}
	return ""
}
