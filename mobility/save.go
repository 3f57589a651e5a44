package mobility

import (
	"context"

	"github.com/v2xbridge/v2xbridge/internal/trace"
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
	open := func() (trace.Source, error) {
		source, err := m.Open(ctx, env)
		return &saving{Source: source}, err
	}
	done, err := trace.Write(ctx, open, trace.Output{Path: out.Path, Format: trace.Format(out.Format), Duration: env.Duration, Overwrite: out.Overwrite})
	return Saved(done), err
}

// saving is a Source as package trace takes it.
type saving struct {
	Source
	snapshot trace.Snapshot
}

func (s *saving) Info() trace.Info {
	i := s.Source.Info()
	info := trace.Info{Standing: i.Standing, Endless: i.Endless, Duration: i.Duration, Step: i.Step, Program: i.Program}
	if i.Map != nil {
		info.Map = func() (*trace.Map, error) {
			m, err := i.Map()
			if err != nil {
				return nil, err
			}
			return &trace.Map{Roads: mapSlice(m.Roads, func(r Road) trace.Road { return trace.Road(r) }), Buildings: m.Buildings, LonLat: m.LonLat}, nil
		}
	}
	return info
}

func (s *saving) Next() (*trace.Snapshot, error) {
	next, err := s.Source.Next()
	if err != nil {
		return nil, err
	}
	s.snapshot.Time, s.snapshot.Nodes = next.Time, s.snapshot.Nodes[:0]
	for _, n := range next.Nodes {
		s.snapshot.Nodes = append(s.snapshot.Nodes, trace.Node(n))
	}
	return &s.snapshot, nil
}
