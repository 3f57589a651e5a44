package mobility

import (
	"context"
	"errors"
	"io"

	"github.com/v2xbridge/v2xbridge/internal/traffic/trace"
	"github.com/v2xbridge/v2xbridge/sim"
)

type fixed struct {
	File        sim.Path     `key:"file" doc:"a table with the columns id, x and y, and optionally type, heading and speed"`
	Coordinates string       `key:"coordinates" oneof:"auto,metres,degrees" doc:"whether x and y are metres, or longitude and latitude"`
	Columns     fixedColumns `key:"columns" doc:"the table's columns, each by its heading or by its place from 1, where they are not found alone"`
}

type fixedColumns struct {
	ID      string `key:"id" doc:"the node's id"`
	X       string `key:"x" doc:"the position east, or the longitude"`
	Y       string `key:"y" doc:"the position north, or the latitude"`
	Type    string `key:"type" doc:"the vehicle type; none to ignore such a column"`
	Speed   string `key:"speed" doc:"the speed; none to ignore such a column"`
	Heading string `key:"heading" doc:"degrees clockwise from north; none to ignore such a column"`
}

func (f fixed) Check() error {
	if f.File == "" {
		return errors.New("file: name the table of nodes")
	}
	return nil
}

func (f fixed) Open(_ context.Context, env Env) (Source, error) {
	c := f.Columns
	table, err := trace.ReadNodes(string(f.File), f.Coordinates, trace.Columns{ID: c.ID, X: c.X, Y: c.Y, Type: c.Type, Speed: c.Speed, Heading: c.Heading})
	if err != nil {
		return nil, err
	}
	for _, warning := range table.Warnings {
		env.warn(warning)
	}
	if table.LonLat == nil {
		return standing(table.Nodes, nil), nil
	}
	return standing(table.Nodes, func() (*Map, error) { return &Map{LonLat: table.LonLat}, nil }), nil
}

// standing returns the source of nodes that never move.
func standing(nodes []Node, surroundings func() (*Map, error)) Source {
	return &fixedSource{info: Info{Standing: true, Endless: true, Map: surroundings}, snapshot: &Snapshot{Nodes: nodes}}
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
