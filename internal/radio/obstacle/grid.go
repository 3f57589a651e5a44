package obstacle

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Grid is endless streets round square blocks, alike along both axes.
type Grid struct {
	widths         []float32 // of the streets from (0, 0) on; the list repeats
	last           uint32    // of the widths
	count          float32   // of the widths
	spacing        float32
	shiftX, shiftY float32 // from the coordinates in use to the map's, less whole periods
	period         float64 // two lengths of the list, in metres
}

// NewGrid returns streets at the multiples of a spacing, which have some widths in turn.
func NewGrid(spacing float64, widths []float64) *Grid {
	g := &Grid{last: uint32(len(widths) - 1), count: float32(len(widths)), spacing: float32(spacing), period: 2 * spacing * float64(len(widths))}
	for _, width := range widths {
		g.widths = append(g.widths, float32(width))
	}
	return g
}

// Holds reports whether the roads keep to the grid's streets, but for a twentieth of their length.
func (g *Grid) Holds(roads []mobility.Road) bool {
	all, astray := 0, 0
	survey(roads, func(at, _ sim.Point) {
		all++
		local := g.from(at)
		_, _, offColumn := g.nearest(local.shiftX)
		_, _, offRow := g.nearest(local.shiftY)
		if min(offColumn, offRow) > 0 {
			astray++
		}
	})
	return 20*astray <= all
}

// from returns the grid for coordinates from an origin. Dropping whole periods keeps them small, and the rounding of ties as it was.
func (g *Grid) from(origin sim.Point) Grid {
	shift := func(v float64) float32 { return float32(v - float64(g.period*math.RoundToEven(v/g.period))) }
	local := *g
	local.shiftX, local.shiftY = shift(origin.X), shift(origin.Y)
	return local
}

// round returns the nearest whole number, or the even one of two, for an x below 2²².
func round(x float32) float32 {
	const shift = 3 << 22
	return x + shift - shift
}

// nearest returns the nearest street of one direction, and how far a point lies beyond its wall.
func (g *Grid) nearest(v float32) (number, width, outside float32) {
	number = round(v / g.spacing)
	laps := round((number+0.5)/g.count - 0.5)
	width = g.widths[min(uint32(int32(number-float32(laps*g.count))), g.last)]
	return number, width, simd.Abs(v-float32(number*g.spacing)) - float32(0.5*width)
}

// address is the streets that a point is on: both in a crossing, and the closer one inside a block.
type address struct {
	column, row           float32 // the numbers of those that run north and east, or offStreet
	columnWidth, rowWidth float32
}

const offStreet = 0.5

func (g *Grid) address(x, y float32) address {
	column, columnWidth, offColumn := g.nearest(x + g.shiftX)
	row, rowWidth, offRow := g.nearest(y + g.shiftY)
	if offColumn > simd.Max(offRow, 0) {
		column = offStreet
	}
	if offRow > simd.Max(offColumn, 0) {
		row = offStreet
	}
	return address{column, row, columnWidth, rowWidth}
}

func (a address) sees(b address) bool {
	return b.column == a.column && a.column != offStreet || b.row == a.row && a.row != offStreet
}

// between returns the route from one end at a to the other at b. Of two corners it takes the one of the wider
// streets. Parallel streets are joined by the side street nearest the middle, which is a shortest way.
func (g *Grid) between(from, to End, a, b address) route {
	east, north := simd.Abs(to.X-from.X), simd.Abs(to.Y-from.Y)
	eastFirst, northFirst := a.row != offStreet && b.column != offStreet, a.column != offStreet && b.row != offStreet
	first, second, firstWidth, secondWidth := north, east, a.columnWidth, b.rowWidth
	if eastFirst && (!northFirst || a.rowWidth*b.columnWidth >= a.columnWidth*b.rowWidth) {
		first, second, firstWidth, secondWidth = east, north, a.rowWidth, b.columnWidth
	}
	start, end, gap := from.Y+g.shiftY, to.Y+g.shiftY, east
	if a.row != offStreet {
		start, end, gap = from.X+g.shiftX, to.X+g.shiftX, north
	}
	side := float32(round((start+end)/(2*g.spacing)) * g.spacing)
	parallel := !eastFirst && !northFirst
	if parallel {
		first, second = simd.Abs(start-side), gap
	}
	return route{first, second, simd.Abs(end - side), parallel, firstWidth, secondWidth, 0}
}

func (g *Grid) inSight(l Link) bool {
	local := g.from(l.Origin)
	return local.address(l.From.X, l.From.Y).sees(local.address(l.To.X, l.To.Y))
}

func (g *Grid) route(l Link) route {
	local := g.from(l.Origin)
	return local.between(l.From, l.To, local.address(l.From.X, l.From.Y), local.address(l.To.X, l.To.Y))
}

// addresses are 64 of address.
type addresses struct{ column, row, columnWidth, rowWidth simd.Floats }

func (a *addresses) at(i int) address {
	return address{a.column[i], a.row[i], a.columnWidth[i], a.rowWidth[i]}
}

// gridView is the addresses of all nodes.
type gridView struct {
	Grid
	blocks []addresses
}

func (g *Grid) prepare(view *spatial.View, _ bool) any {
	v := &gridView{g.from(view.Origin), make([]addresses, len(view.Blocks))}
	for i := range v.blocks {
		findAddresses(&v.blocks[i], &view.Blocks[i].X, &view.Blocks[i].Y, &v.Grid)
	}
	return v
}

func (*Grid) newWorker() streetWorker { return new(gridWorker) }

type gridWorker struct {
	frame *Frame
	view  *gridView
	from  address
}

func (w *gridWorker) aim(f *Frame, prepared any) bool {
	block, lane := simd.Split(f.Index)
	w.frame, w.view = f, prepared.(*gridView)
	w.from = w.view.blocks[block].at(lane)
	return true
}

func (w *gridWorker) sighted(group int, blocks uint64) (seen uint64) {
	for lane := range simd.Each(blocks) {
		seen |= simd.Bit(sameStreet(&w.from, &w.view.blocks[group*simd.Lanes+lane]) != 0) << lane
	}
	return seen
}

func (w *gridWorker) inSight(b *Block) uint64 {
	return b.Alive & sameStreet(&w.from, &w.view.blocks[b.Index])
}

func (w *gridWorker) routes(r *routes, b *Block) uint64 {
	return gridRoutes(r, &w.view.Grid, &w.frame.End, b.X, b.Y, &w.from, &w.view.blocks[b.Index])
}

// findAddressesLoop sets the addresses of a block.
//
//simd:kernel
func findAddressesLoop(all *addresses, x, y *simd.Floats, on *Grid) {
	for i := range x {
		a := on.address(x[i], y[i])
		all.column[i], all.row[i], all.columnWidth[i], all.rowWidth[i] = a.column, a.row, a.columnWidth, a.rowWidth
	}
}

// sameStreetLoop returns the lanes that an address sees.
//
//simd:kernel
func sameStreetLoop(from *address, to *addresses) (set uint64) {
	for i := range to.row {
		set |= simd.Bit(from.sees(to.at(i))) << i
	}
	return set
}

// gridRoutesLoop sets the routes to a block.
//
//simd:kernel
func gridRoutesLoop(all *routes, on *Grid, from *End, x, y *simd.Floats, a *address, b *addresses) (twoTurns uint64) {
	for i := range x {
		r := on.between(*from, End{X: x[i], Y: y[i]}, *a, b.at(i))
		all.set(i, r)
		twoTurns |= simd.Bit(r.twoTurns) << i
	}
	return twoTurns
}
