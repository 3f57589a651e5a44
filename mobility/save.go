package mobility

import (
	"context"

	"github.com/v2xbridge/v2xbridge/internal/traffic/trace"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Output is a file for Save to write.
type Output struct {
	// Path is gzipped if it ends in .gz.
	Path string
	// Format is "recording", "fcd", "fcd-csv", "parquet", "ns2" or "table". If empty,
	// it follows from the end of Path: .v2xrec, .xml, .fcd.csv, .parquet, .tcl or .csv.
	// Only a recording keeps the map.
	Format string
	// Overwrite lets Save replace a file. Without it, the error matches fs.ErrExist.
	Overwrite bool
}

// Saved tells what Save wrote.
type Saved struct {
	Paths     []string // ns2 has an activity file too
	Snapshots int
	MostNodes int // in one snapshot
	Duration  sim.Time
}

// Save runs a mobility for env.Duration, or to its end, and writes it in a form
// that Trace reads. The file appears whole or not at all.
func Save(ctx context.Context, m Model, env Env, out Output) (Saved, error) {
	open := func() (trace.Source, error) { return m.Open(ctx, env) }
	done, err := trace.Write(ctx, open, trace.Output{Path: out.Path, Format: trace.Format(out.Format), Duration: env.Duration, Overwrite: out.Overwrite})
	return Saved(done), err
}
