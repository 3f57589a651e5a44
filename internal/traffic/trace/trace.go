// Package trace reads and writes the files that say where nodes are: SUMO's
// floating car data (FCD), movement files of ns-2 and BonnMotion, GPX, tables,
// and recordings.
package trace

import (
	"context"
	"math"

	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// unknown stands for a speed or a heading that the file lacks, until a reader has worked it out.
var unknown = math.NaN()

// Source is a stream of snapshots in rising time. A snapshot is valid only until the next call.
type Source interface {
	Info() traffic.Info
	Next() (*traffic.Snapshot, error)
	Close() error
}

// Options say how to read a trace. The zero value finds all that it can from the
// file. The trace model documents them.
type Options struct {
	Columns                           Columns
	TimeUnit, PositionUnit, SpeedUnit string
	FrameRate                         float64
	Coordinates, Headings             string
	Sort, SkipBadRows                 bool
	MaxGap, MinStep                   sim.Time
	Activity                          string
	Waypoints                         bool

	// AsInNS2 names ns-2's nodes by their numbers and keeps the file's clock, as
	// ns-2's own traces do.
	AsInNS2  bool
	Duration sim.Time // how much is needed; 0 for all
	Warn     func(msg string)
}

// Columns are headings, or places from 1.
type Columns struct{ Time, ID, X, Y, Type, Speed, Heading string }

// Open reads a trace of any format. It first goes through the file once, so that
// a fault is found before anything is simulated.
func Open(ctx context.Context, path string, o Options) (Source, error) {
	format, err := detect(path)
	if err != nil {
		return nil, err
	}
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	for _, setting := range []*string{&o.TimeUnit, &o.PositionUnit, &o.SpeedUnit, &o.Coordinates, &o.Headings} {
		if *setting == "auto" {
			*setting = ""
		}
	}
	if format == bonnMotion && o.Columns != (Columns{}) {
		format = Table
	}
	if err := o.fit(path, format); err != nil {
		return nil, err
	}
	switch format {
	case Recording:
		return openRecording(ctx, path)
	case NS2, bonnMotion:
		return openMovements(ctx, path, o, format)
	case FCD:
		return openSamples(ctx, path, o, func(Options) (sampleReader, error) { return openFCD(path) })
	case gpx:
		return openSamples(ctx, path, o, func(Options) (sampleReader, error) { return openGPX(path) })
	case Parquet:
		return openSamples(ctx, path, o, func(o Options) (sampleReader, error) { return openTable(path, o, openParquet) })
	}
	return openSamples(ctx, path, o, func(o Options) (sampleReader, error) { return openTable(path, o, openText) })
}

// fit refuses settings that would do nothing for the format.
func (o Options) fit(path string, format Format) error {
	table := format == Table || format == Parquet
	samples := table || format == FCD || format == gpx
	switch {
	case !table && (o.Columns != Columns{} || o.TimeUnit+o.PositionUnit+o.SpeedUnit != "" || o.FrameRate != 0):
		return sim.BadInput("%s: columns, units and frame_rate are settings for tables, and this file is in the %s format", path, format)
	case !table && format != gpx && (o.Sort || o.SkipBadRows):
		return sim.BadInput("%s: sort and skip_bad_rows are settings for tables and GPX, and this file is in the %s format", path, format)
	case format != NS2 && (o.Activity != "" || o.Waypoints):
		return sim.BadInput("%s: activity and waypoints are settings for ns-2 movement files, and this is not one", path)
	case !samples && (o.MaxGap != 0 || o.Headings != ""):
		return sim.BadInput("%s: headings and max_gap do not apply to the %s format", path, format)
	case format == Recording && o.Coordinates == degrees:
		return sim.BadInput("%s: a recording is in metres, against mobility.coordinates", path)
	case format == gpx && o.Coordinates == metres:
		return sim.BadInput("%s: GPX is in degrees, against mobility.coordinates", path)
	case o.FrameRate != 0 && o.TimeUnit != "":
		return sim.BadInput("%s: set mobility.frame_rate or mobility.time_unit, not both", path)
	}
	return nil
}
