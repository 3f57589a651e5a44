package trace

import (
	"cmp"
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// NodeTable is the content of a table of standing nodes.
type NodeTable struct {
	Nodes []traffic.Node
	// LonLat is nil unless the table is in degrees.
	LonLat func(sim.Point) (lon, lat float64)
}

// ReadNodes reads a table of id, x and y. Coordinates is as in Options.
func ReadNodes(path, coordinates string) (NodeTable, error) {
	r, err := textfile.Open(path)
	if err != nil {
		return NodeTable{}, err
	}
	defer r.Close()
	wanted := slices.Clone(columns[:colTime+1])
	wanted[colID].Names = append([]string{"id"}, wanted[colID].Names...)
	wanted[colTime].Required = false
	t, err := textfile.NewTable(r, path, wanted)
	if err != nil {
		return NodeTable{}, err
	}
	stated, err := statedCoordinates(t)
	if err != nil {
		return NodeTable{}, err
	}
	nodes, lines, err := readNodeRows(t)
	if err != nil {
		return NodeTable{}, err
	}
	if len(nodes) == 0 {
		return NodeTable{}, t.Errorf("there are no nodes below the header")
	}
	if last := nodes[len(nodes)-1].ID; slices.Contains([]string{"total", "sum", "average", "合計"}, textfile.Fold(last)) {
		return NodeTable{}, textfile.ErrorAt(path, lines[last], "%q looks like a row of totals; delete it, or give the node another id", last)
	}
	var all spread
	for _, n := range nodes {
		all.add(n.Pos)
	}
	if coordinates == "auto" {
		coordinates = ""
	}
	switch cmp.Or(coordinates, stated) {
	case "":
		if all.looksLikeDegrees() {
			return NodeTable{}, textfile.ErrorAt(path, lines[nodes[0].ID], "%w", errDegreesOrMetres)
		}
	case degrees:
		p := newPlane(nodes[0].Pos.X, nodes[0].Pos.Y)
		for i, n := range nodes {
			if nodes[i].Pos, err = p.project(n.Pos); err != nil {
				return NodeTable{}, textfile.ErrorAt(path, lines[n.ID], "%w", err)
			}
		}
		return NodeTable{nodes, p.lonLat}, nil
	}
	return NodeTable{Nodes: nodes}, nil
}

// readNodeRows returns the nodes, and the line of each id.
func readNodeRows(t rows) (nodes []traffic.Node, lines map[string]int, err error) {
	lines = map[string]int{}
	for t.Next() {
		n := traffic.Node{ID: string(t.Cell(colID)), Type: string(t.Cell(colType))}
		if err := readNode(t, 0, &n); err != nil {
			return nil, nil, err
		}
		if err := checkNode(&n); err != nil {
			return nil, nil, t.Errorf("%w", err)
		}
		if first, repeated := lines[n.ID]; repeated {
			hint := ""
			if t.Has(colTime) {
				hint = "; for nodes that move, use the trace model"
			}
			return nil, nil, t.Errorf("the id %q is repeated from line %d%s", n.ID, first, hint)
		}
		if len(nodes) == limits.Nodes {
			return nil, nil, t.Errorf("more nodes than the limit of %d", limits.Nodes)
		}
		n.Speed, n.Heading = orElse(n.Speed, 0), orElse(n.Heading, 0)
		nodes, lines[n.ID] = append(nodes, n), t.Line()
	}
	return nodes, lines, t.Err()
}

// orElse returns v unless it is unknown.
func orElse(v, otherwise float64) float64 {
	if math.IsNaN(v) {
		return otherwise
	}
	return v
}
