// Package geometry finds what stands between two points on a map.
package geometry

import (
	"iter"
	"math"

	"github.com/v2xbridge/v2xbridge/sim"
)

// Index finds the boxes that a link may touch. It lists each box in the square cells that it overlaps.
type Index struct {
	bounds        sim.Box
	perMetre      float64 // cells
	columns, rows int32
	cells         [][]entry // row by row
}

type cell struct{ x, y int32 }

// entry is a box's number, and its first and last cell.
type entry struct {
	box       int32
	low, high cell
}

// NewIndex needs at least one box. Its memory follows their number, however far apart they lie.
func NewIndex(boxes []sim.Box) *Index {
	const leastSide, cellsPerBox = 16, 4
	slack := sim.Point{X: 0.01, Y: 0.01} // against rounding at the edges of cells
	bounds := boxes[0]
	for _, b := range boxes {
		bounds = bounds.Extend(b.Min.Sub(slack)).Extend(b.Max.Add(slack))
	}
	size, cells := bounds.Max.Sub(bounds.Min), float64(cellsPerBox*len(boxes))
	side := max(leastSide, math.Sqrt(size.X*size.Y/cells), (size.X+size.Y)/cells)
	x := &Index{bounds: bounds, perMetre: 1 / side, columns: int32(size.X/side) + 1, rows: int32(size.Y/side) + 1}

	x.cells = make([][]entry, x.columns*x.rows)
	for i, b := range boxes {
		e := entry{int32(i), x.cell(x.local(b.Min.Sub(slack))), x.cell(x.local(b.Max.Add(slack)))}
		for row := e.low.y; row <= e.high.y; row++ {
			for n := row*x.columns + e.low.x; n <= row*x.columns+e.high.x; n++ {
				x.cells[n] = append(x.cells[n], e)
			}
		}
	}
	return x
}

// local returns a point in units of cells.
func (x *Index) local(p sim.Point) sim.Point { return p.Sub(x.bounds.Min).Scale(x.perMetre) }

func (x *Index) cell(local sim.Point) cell {
	return cell{min(max(int32(local.X), 0), x.columns-1), min(max(int32(local.Y), 0), x.rows-1)}
}

// Along yields, once each and roughly from a to b, the boxes in the cells that the link passes.
func (x *Index) Along(a, b sim.Point) iter.Seq[int32] {
	return func(yield func(int32) bool) { x.walk(a, b, yield) }
}

// walk steps from cell to cell as Amanatides and Woo do (Eurographics 1987).
func (x *Index) walk(a, b sim.Point, yield func(int32) bool) {
	from, d := x.local(a), b.Sub(a).Scale(x.perMetre)
	enter, leave := 0.0, 1.0
	if !x.bounds.Contains(a) || !x.bounds.Contains(b) {
		enter, leave = Clip(a, b.Sub(a), x.bounds)
		if enter > leave {
			return
		}
	}
	at, end := x.cell(from.Add(d.Scale(enter))), x.cell(from.Add(d.Scale(leave)))
	stepX, nextX, everyX := stride(from.X, d.X, at.x)
	stepY, nextY, everyY := stride(from.Y, d.Y, at.y)
	for before := (cell{-1, -1}); ; {
		for _, e := range x.cells[at.y*x.columns+at.x] {
			// A line never returns to a box, so one that the cell before also listed is done.
			if (before.x-e.low.x)|(e.high.x-before.x)|(before.y-e.low.y)|(e.high.y-before.y) < 0 && !yield(e.box) {
				return
			}
		}
		before = at
		switch {
		case at == end:
			return
		case at.y == end.y || at.x != end.x && nextX < nextY:
			at.x, nextX = at.x+stepX, nextX+everyX
		default:
			at.y, nextY = at.y+stepY, nextY+everyY
		}
	}
}

// stride returns, along one axis, the direction of a line, the share of it at which it leaves a cell, and the share that a cell takes.
func stride(from, d float64, at int32) (step int32, next, every float64) {
	every = 1 / math.Abs(d)
	if d < 0 {
		return -1, float64((from - float64(at)) * every), every
	}
	return 1, float64((float64(at+1) - from) * every), every
}

// Clip returns the shares of the line from a to a+d between which it is inside a box; enter > leave if it misses.
func Clip(a, d sim.Point, box sim.Box) (enter, leave float64) {
	enterX, leaveX := clipAxis(a.X, d.X, box.Min.X, box.Max.X)
	enterY, leaveY := clipAxis(a.Y, d.Y, box.Min.Y, box.Max.Y)
	return max(0, enterX, enterY), min(1, leaveX, leaveY)
}

func clipAxis(a, d, low, high float64) (enter, leave float64) {
	switch {
	case d > 0:
		return (low - a) / d, (high - a) / d
	case d < 0:
		return (high - a) / d, (low - a) / d
	case a < low || a > high:
		return 1, 0
	}
	return 0, 1
}
