package cits

import (
	"math"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/sim"
)

// The limits of a MAPEM, and how much of the lanes it gives.
const (
	mostLanes       = 254
	mostConnections = 16
	mostNodes       = 63
	mostLayers      = 9
	longestName     = 63
	exitLength      = 30   // m
	shapeError      = 0.25 // m
)

// describe returns the MAPEMs of a light's lanes. Pedestrians' crossings, which SUMO keeps inside the junction, are left out.
func (u *unit) describe(s app.Signals) []*its.MAPEM {
	x := its.Intersection{ID: uint16(u.StationID()), Revision: u.revision, Position: u.Locate(s.Pos)}
	if len(s.ID) <= longestName && !strings.ContainsFunc(s.ID, func(r rune) bool { return r > 127 }) {
		x.Name = s.ID
	}
	// A lane between two junctions of one light is listed twice: it leads out of one, and into the other.
	type end struct {
		lane    string
		ingress bool
	}
	var lanes []its.Lane
	indexes := map[end]int{}
	index := func(e end, shape []sim.Point, metres float64) int {
		if _, listed := indexes[e]; !listed {
			l := its.Lane{ID: uint8(len(lanes) + 1), Ingress: e.ingress, Egress: !e.ingress}
			for _, p := range simplified(shortened(shape, metres)) {
				l.Nodes = append(l.Nodes, x.To(u.Locate(p)))
			}
			indexes[e], lanes = len(lanes), append(lanes, l)
		}
		return indexes[e]
	}
	for _, link := range s.Links {
		if strings.HasPrefix(link.To, ":") || min(len(link.FromShape), len(link.ToShape)) < 2 || link.Index >= len(u.groups) || len(lanes)+2 > mostLanes {
			continue
		}
		backwards := slices.Clone(link.FromShape)
		slices.Reverse(backwards)
		from, to := index(end{link.From, true}, backwards, u.Approach), index(end{link.To, false}, link.ToShape, exitLength)
		if l := &lanes[from]; len(l.Connections) < mostConnections {
			l.Connections = append(l.Connections, its.Connection{Lane: lanes[to].ID, Group: u.groups[link.Index]})
		}
	}
	messages := split(lanes, u.LargestPayload()-1, func(some []its.Lane) *its.MAPEM { // a byte is kept for the layer
		x.Lanes = some
		return &its.MAPEM{Intersections: []its.Intersection{x}}
	})
	for i, m := range messages {
		if n := len(messages); n > 1 && n <= mostLayers {
			m.Layer = uint8(10*n + i + 1)
		}
	}
	return messages
}

// shortened returns the first metres of a line.
func shortened(line []sim.Point, metres float64) []sim.Point {
	for i := 1; i < len(line); i++ {
		step := line[i].Sub(line[i-1])
		if step.Length() >= metres {
			return append(line[:i:i], line[i-1].Add(step.Scale(metres/step.Length())))
		}
		metres -= step.Length()
	}
	return line
}

// simplified leaves out the points that a straight line passes closely enough.
func simplified(line []sim.Point) []sim.Point {
	kept, from := []sim.Point{line[0]}, 0
	for to := 2; to < len(line) && len(kept) < mostNodes-1; to++ {
		chord := line[to].Sub(line[from])
		if slices.ContainsFunc(line[from+1:to], func(p sim.Point) bool {
			return math.Abs(chord.Cross(p.Sub(line[from]))) > shapeError*chord.Length()
		}) {
			from = to - 1
			kept = append(kept, line[from])
		}
	}
	return append(kept, line[len(line)-1])
}
