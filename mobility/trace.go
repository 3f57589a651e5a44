package mobility

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/traffic/sumo"
	"github.com/v2xbridge/v2xbridge/internal/traffic/trace"
	"github.com/v2xbridge/v2xbridge/sim"
)

// traceModel replays a file.
type traceModel struct {
	File         sim.Path     `key:"file" doc:"SUMO's FCD, a movement file of ns-2 or BonnMotion, GPX, a table of time, id and position, or a recording"`
	Map          sim.Path     `key:"map" doc:"a SUMO configuration that gives the trace its roads and buildings; SUMO loads it"`
	Buildings    []string     `key:"building_types" needs:"map!=" doc:"the types of the map's polygons that are buildings; a final * stands for any ending"`
	Coordinates  string       `key:"coordinates" oneof:"auto,metres,degrees" doc:"whether x and y are metres, or longitude and latitude"`
	Columns      traceColumns `key:"columns" doc:"a table's columns, each by its heading or by its place from 1, where they are not found alone"`
	TimeUnit     string       `key:"time_unit" oneof:"auto,s,ms,us,ns,min,h,days,hhmmss" doc:"of a table; auto is the heading's, or what the times show, or s"`
	FrameRate    float64      `key:"frame_rate" min:"0" max:"1000000" doc:"frames a second, for a table whose times are frame numbers; 0 for one whose times are not"`
	PositionUnit string       `key:"position_unit" oneof:"auto,m,km,cm,mm,ft" doc:"of a table; auto is the heading's, or m"`
	SpeedUnit    string       `key:"speed_unit" oneof:"auto,m/s,km/h,mph,kn,ft/s,cm/s" doc:"of a table; auto is the heading's, or what the positions show, or m/s"`
	Headings     string       `key:"headings" oneof:"auto,clockwise-from-north,anticlockwise-from-east" doc:"how the file's headings count; auto checks them against the positions"`
	SkipBadRows  bool         `key:"skip_bad_rows" doc:"leave out and count the rows of a table or GPX that cannot be read, have no fix, repeat a time, or stray from their node's way"`
	Sort         bool         `key:"sort" doc:"take a table's rows in any order, even if a node's own times fall"`
	MaxGap       sim.Time     `key:"max_gap" min:"0s" max:"8760h" doc:"a node drives through a gap between its samples up to this long, and is absent in a longer one; 0s decides from the file"`
	MinStep      sim.Time     `key:"min_step" min:"1us" max:"1m" doc:"the least time between snapshots, where nodes have sample times of their own"`
	Activity     sim.Path     `key:"activity" doc:"the activity file of an ns-2 movement file, if it is not found beside it"`
	Waypoints    bool         `key:"waypoints" doc:"read an ns-2 setdest as where the node is at that time, which is what SUMO's exporter means"`

	asInNS2 bool
}

type traceColumns struct {
	Time    string `key:"time" doc:"the time, as a number or a clock time"`
	ID      string `key:"id" doc:"the node's id; none for the log of one vehicle"`
	X       string `key:"x" doc:"the position east, or the longitude"`
	Y       string `key:"y" doc:"the position north, or the latitude"`
	Type    string `key:"type" doc:"the vehicle type; none to ignore such a column"`
	Speed   string `key:"speed" doc:"the speed; none to work it out from the positions"`
	Heading string `key:"heading" doc:"degrees clockwise from north; none to work it out from the positions"`
}

var defaultTrace = traceModel{Buildings: defaultBuildingTypes, Coordinates: "auto", TimeUnit: "auto", PositionUnit: "auto", SpeedUnit: "auto", Headings: "auto", MinStep: 10 * time.Millisecond}

// Trace returns the trace model for a file, with its default settings.
func Trace(path string) Model {
	m := defaultTrace
	m.File = sim.Path(path)
	return m
}

func (m traceModel) Check() error {
	if m.File == "" {
		return errors.New("file: name the trace")
	}
	return nil
}

// AsInNS2 returns the model with the node numbers and the clock that ns-2 has when
// it runs the file.
func (m traceModel) AsInNS2() Model {
	m.asInNS2 = true
	return m
}

func (m traceModel) Open(ctx context.Context, env Env) (Source, error) {
	in, err := trace.Open(ctx, string(m.File), trace.Options{
		Columns: trace.Columns(m.Columns), TimeUnit: m.TimeUnit, PositionUnit: m.PositionUnit, SpeedUnit: m.SpeedUnit,
		Coordinates: m.Coordinates, Sort: m.Sort, MaxGap: m.MaxGap, MinStep: m.MinStep,
		FrameRate: m.FrameRate, Headings: m.Headings, SkipBadRows: m.SkipBadRows, AsInNS2: m.asInNS2,
		Activity: string(m.Activity), Waypoints: m.Waypoints, Duration: env.Duration, Warn: env.Warn,
	})
	if err != nil {
		return nil, err
	}
	r := &replay{Source: in, info: in.Info()}
	if r.info.Map != nil {
		r.info.Map = sync.OnceValues(r.info.Map)
	}
	if m.Map != "" {
		if err := r.useMap(ctx, m, env); err != nil {
			return nil, errors.Join(err, in.Close())
		}
	}
	return r, nil
}

// replay is a trace as a Source.
type replay struct {
	trace.Source
	info      Info
	snapshots [3]Snapshot // two are the caller's
	given     int
}

func (r *replay) useMap(ctx context.Context, m traceModel, env Env) error {
	if r.info.Map != nil {
		return sim.BadInput("mobility.map: the trace has a map of its own, or is in degrees and so not in the map's coordinates")
	}
	config, err := sumo.ReadConfig(ctx, string(m.Map), nil)
	if err != nil {
		return err
	}
	r.info.Map = mapOf(ctx, config, m.Buildings, env)
	r.info.Inputs = append(r.info.Inputs, config.Inputs()...)
	return nil
}

func (r *replay) Info() Info { return r.info }

func (r *replay) Next() (*Snapshot, error) {
	read, err := r.Source.Next()
	if err != nil {
		return nil, err
	}
	s := &r.snapshots[r.given%len(r.snapshots)]
	r.given++
	s.Time, s.Nodes = read.Time, append(s.Nodes[:0], read.Nodes...)
	return s, nil
}

// ModelFor tells from a file's content which model reads it: "trace", "fixed" for
// a table of standing nodes, or "" for neither.
func ModelFor(path string) string {
	switch isTrace, isNodes := trace.Sniff(path, trace.Columns{}); {
	case isTrace:
		return "trace"
	case isNodes:
		return "fixed"
	}
	return ""
}
