package cits

import (
	"math"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/its"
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
	longestStep     = 320  // m between two nodes; an offset holds 327
)

// maneuvers are the meanings of SUMO's letters for turns.
var maneuvers = map[byte]its.Maneuvers{'s': its.Straight, 'l': its.LeftTurn, 'L': its.LeftTurn, 'r': its.RightTurn, 'R': its.RightTurn, 't': its.UTurn, 'T': its.UTurn}

// describe returns the MAPEMs of a light's lanes. Pedestrians' crossings, which SUMO keeps inside the junction, are left out.
func (u *unit) describe(s app.Signals) []*its.MAPEM {
	x := its.Intersection{ID: uint16(u.StationID()), Revision: u.revision, Position: u.Locate(s.Pos)}
	if len(s.ID) <= longestName && !strings.ContainsFunc(s.ID, func(r rune) bool { return r > 127 }) {
		x.Name = s.ID
	}
	ways := slices.DeleteFunc(u.controller.Ways(s.ID, u.Approach), func(w app.Way) bool {
		return min(len(w.Approach), len(w.Exit)) < 2 || w.Index >= len(u.groups)
	})
	if len(ways) == 0 {
		return nil
	}
	x.LaneWidth = usualWidth(ways)
	build := func(some []its.Lane) *its.MAPEM {
		x.Lanes = some
		return &its.MAPEM{Intersections: []its.Intersection{x}}
	}
	lanes, room := u.lanesOf(ways, x), u.LargestPayload()-1 // a byte is kept for the layer
	for i := range lanes {
		// A lane cannot be split among messages, so one that is too large loses its far end.
		for l := &lanes[i]; len(l.Nodes) > 2 && size(build(lanes[i:i+1])) > room; {
			l.Nodes, l.Widths = l.Nodes[:len(l.Nodes)-1], l.Widths[:len(l.Widths)-1]
		}
	}
	messages := split(lanes, room, build)
	for i, m := range messages {
		if n := len(messages); n > 1 && n <= mostLayers {
			m.Layer = uint8(10*n + i + 1)
		}
	}
	return messages
}

// usualWidth returns the width that most of the ways have at their stop line.
func usualWidth(ways []app.Way) (usual float64) {
	count := map[float64]int{}
	for _, w := range ways {
		width := w.Approach[0].Width
		count[width]++
		if count[width] > count[usual] {
			usual = width
		}
	}
	return usual
}

func (u *unit) lanesOf(ways []app.Way, x its.Intersection) (lanes []its.Lane) {
	// A lane between two junctions of one light is listed twice: it leads out of one, and into the other.
	type end struct {
		lane    string
		ingress bool
	}
	indexes := map[end]int{}
	index := func(e end, line []app.LanePoint) int {
		if _, listed := indexes[e]; !listed {
			l := its.Lane{ID: uint8(len(lanes) + 1), Ingress: e.ingress, Egress: !e.ingress}
			for _, p := range nodesOf(line) {
				l.Nodes, l.Widths = append(l.Nodes, x.To(u.Locate(p.Point))), append(l.Widths, p.Width)
			}
			indexes[e], lanes = len(lanes), append(lanes, l)
		}
		return indexes[e]
	}
	for _, w := range ways {
		if len(lanes)+2 > mostLanes {
			break
		}
		from, to := index(end{w.From, true}, w.Approach), index(end{w.To, false}, shortened(w.Exit, exitLength))
		if l := &lanes[from]; len(l.Connections) < mostConnections {
			l.Maneuvers |= maneuvers[w.Turn]
			l.Connections = append(l.Connections, its.Connection{Lane: lanes[to].ID, Group: u.groups[w.Index], Maneuver: maneuvers[w.Turn]})
		}
	}
	return lanes
}

// towards returns the point that lies some share of the way from one to another.
func towards(from, to app.LanePoint, share float64) app.LanePoint {
	return app.LanePoint{Point: from.Add(to.Sub(from.Point).Scale(share)), Width: from.Width + share*(to.Width-from.Width)}
}

// shortened returns the first metres of a line.
func shortened(line []app.LanePoint, metres float64) []app.LanePoint {
	for i := 1; i < len(line); i++ {
		step := line[i].Distance(line[i-1].Point)
		if step >= metres {
			return append(line[:i:i], towards(line[i-1], line[i], metres/step))
		}
		metres -= step
	}
	return line
}

// nodesOf returns the nodes that describe a line, as far as a lane's nodes last.
func nodesOf(line []app.LanePoint) []app.LanePoint {
	nodes := []app.LanePoint{line[0]}
	for _, p := range simplified(line)[1:] {
		from := nodes[len(nodes)-1]
		steps := math.Ceil(p.Distance(from.Point) / longestStep)
		for i := 1.0; i < steps; i++ {
			nodes = append(nodes, towards(from, p, i/steps))
		}
		nodes = append(nodes, p)
	}
	return nodes[:min(len(nodes), mostNodes)]
}

// simplified leaves out the points that a straight stretch of one width passes closely enough.
func simplified(line []app.LanePoint) []app.LanePoint {
	kept, from := []app.LanePoint{line[0]}, 0
	for to := 2; to < len(line); to++ {
		start, end := line[from], line[to]
		chord := end.Sub(start.Point)
		if slices.ContainsFunc(line[from+1:to], func(p app.LanePoint) bool {
			return p.Width != start.Width || p.Width != end.Width || math.Abs(chord.Cross(p.Sub(start.Point))) > shapeError*chord.Length()
		}) {
			from = to - 1
			kept = append(kept, line[from])
		}
	}
	return append(kept, line[len(line)-1])
}
