package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// grid is an endless plan of square blocks, alike along both axes.
type grid struct {
	spacing    float64
	widths     []float64 // of the streets from the origin on; the list repeats
	laneWidths []float32 // the same
}

// newGrid returns nil if the pattern of widths does not repeat.
func newGrid(s streets) *grid {
	const longestPattern = 1 << 16
	g := &grid{spacing: s.Spacing}
	if s.WideEvery == 0 {
		g.add(s.Width)
		return g
	}
	for i := range longestPattern {
		width, at := s.Width, float64(i)*s.Spacing/s.WideEvery
		if n := math.Round(at); math.Abs(at-n) < 1e-9 {
			turn := int(math.Mod(n, float64(len(s.WideWidths))))
			if turn == 0 && i > 0 {
				return g
			}
			width = s.WideWidths[turn]
		}
		g.add(width)
	}
	return nil
}

func (g *grid) add(width float64) {
	g.widths, g.laneWidths = append(g.widths, width), append(g.laneWidths, float32(width))
}

// street is the nearest street of one direction.
type street struct {
	number, width float64
	outside       float64 // how far the point lies beyond its wall
}

func (g *grid) nearest(v float64) street {
	number, count := math.RoundToEven(v/g.spacing), float64(len(g.widths))
	width := g.widths[int(number-count*math.Floor(number/count))]
	return street{number, width, math.Abs(v-float64(number*g.spacing)) - width/2}
}

// address is the streets that a point is on: both in a crossing, and the closer one inside a block.
type address struct {
	column, row     street // running north, and east
	onColumn, onRow bool
}

func (g *grid) address(p sim.Point) address {
	column, row := g.nearest(p.X), g.nearest(p.Y)
	return address{column, row, column.outside <= max(row.outside, 0), row.outside <= max(column.outside, 0)}
}

func (a address) sees(b address) bool {
	return a.onColumn && b.onColumn && a.column.number == b.column.number || a.onRow && b.onRow && a.row.number == b.row.number
}

func (g *grid) inSight(a, b sim.Point) bool { return g.address(a).sees(g.address(b)) }

func (g *grid) route(a, b sim.Point) route {
	from, to := g.address(a), g.address(b)
	east, north := math.Abs(b.X-a.X), math.Abs(b.Y-a.Y)
	eastFirst, northFirst := from.onRow && to.onColumn, from.onColumn && to.onRow
	switch {
	case from.sees(to):
		return route{}
	case eastFirst && (!northFirst || from.row.width*to.column.width >= from.column.width*to.row.width):
		return route{turns: 1, legs: [3]float64{east, north}, widths: [2]float64{from.row.width, to.column.width}, angle: math.Pi / 2}
	case northFirst:
		return route{turns: 1, legs: [3]float64{north, east}, widths: [2]float64{from.column.width, to.row.width}, angle: math.Pi / 2}
	case from.onRow:
		return g.across(a.X, b.X, north)
	}
	return g.across(a.Y, b.Y, east)
}

// across joins places on two parallel streets by the side street nearest their middle, which is a shortest way.
func (g *grid) across(a, b, gap float64) route {
	side := float64(math.RoundToEven((a+b)/2/g.spacing) * g.spacing)
	return route{turns: 2, legs: [3]float64{math.Abs(a - side), gap, math.Abs(b - side)}}
}

// holds reports whether the roads keep to the grid's streets, but for a twentieth of their length.
func (g *grid) holds(roads []mobility.Road) bool {
	all, astray := 0, 0
	survey(roads, func(at, _ sim.Point) {
		all++
		if min(g.nearest(at.X).outside, g.nearest(at.Y).outside) > 0 {
			astray++
		}
	})
	return 20*astray <= all
}
