package mobility

import (
	"context"
	"errors"
	"io"

	"github.com/v2xbridge/v2xbridge/internal/traffic/trace"
	"github.com/v2xbridge/v2xbridge/sim"
)

type fixed struct {
	File        sim.Path `key:"file" doc:"a table with the columns id, x and y, and optionally type, heading and speed"`
	Coordinates string   `key:"coordinates" oneof:"auto,metres,degrees" doc:"whether x and y are metres, or longitude and latitude"`
}

func (f fixed) Check() error {
	if f.File == "" {
		return errors.New("file: name the table of nodes")
	}
	return nil
}

func (f fixed) Open(context.Context, Env) (Source, error) {
	table, err := trace.ReadNodes(string(f.File), f.Coordinates)
	if err != nil {
		return nil, err
	}
	s := &fixedSource{info: Info{Standing: true, Endless: true}, snapshot: &Snapshot{Nodes: table.Nodes}}
	if table.LonLat != nil {
		s.info.Map = func() (*Map, error) { return &Map{LonLat: table.LonLat}, nil }
	}
	return s, nil
}

type fixedSource struct {
	info     Info
	snapshot *Snapshot // nil once given
}

func (s *fixedSource) Info() Info   { return s.info }
func (s *fixedSource) Close() error { return nil }

func (s *fixedSource) Next() (*Snapshot, error) {
	snapshot := s.snapshot
	if snapshot == nil {
		return nil, io.EOF
	}
	s.snapshot = nil
	return snapshot, nil
}
