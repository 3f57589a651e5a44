package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/shadow"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

// planWorker is the fast form of a plan. Its calls are those of shadow.Worker, and are made in the same order.
type planWorker interface {
	aim(f *shadow.Frame, prepared any) bool
	// sighted returns those of a set of blocks in which some node may be in sight.
	sighted(group int, blocks uint64) uint64
	// inSight returns the block's live lanes that are.
	inSight(*shadow.Block) uint64
	// routes fills in the ways to the others, and returns the lanes whose way has two turns.
	routes(*routes, *shadow.Block) (twoTurns uint64)
}

// routes are 64 of route.
type routes struct {
	first, second, third    simd.Floats // legs
	firstWidth, secondWidth simd.Floats
	cosine                  simd.Floats // of the angle
}

// addresses are 64 of address. The number of a street that a node is not on is offStreet.
type addresses struct {
	column, row           simd.Floats
	columnWidth, rowWidth simd.Floats
}

const offStreet = 0.5

// gridLanes is a grid as the kernels need it.
type gridLanes struct {
	widths         []float32
	last           uint32  // of the widths
	count          float32 // of the widths
	spacing        float32
	shiftX, shiftY float32 // from a view's coordinates to the grid's
}

// round returns the nearest whole number, or the even one of two, for an x below 2²².
func round(x float32) float32 {
	const shift = 3 << 22
	return x + shift - shift
}

// nearest is grid.nearest.
func (g *gridLanes) nearest(v float32) (number, width, outside float32) {
	number = round(v / g.spacing)
	laps := round((number+0.5)/g.count - 0.5)
	width = g.widths[min(uint32(int32(number-float32(laps*g.count))), g.last)]
	return number, width, simd.Abs(v-float32(number*g.spacing)) - float32(0.5*width)
}

// findAddressesLoop is grid.address for a block.
//
//simd:kernel
func findAddressesLoop(a *addresses, x, y *simd.Floats, on *gridLanes) {
	for i := range x {
		column, columnWidth, offColumn := on.nearest(x[i] + on.shiftX)
		row, rowWidth, offRow := on.nearest(y[i] + on.shiftY)
		if offColumn > simd.Max(offRow, 0) {
			column = offStreet
		}
		if offRow > simd.Max(offColumn, 0) {
			row = offStreet
		}
		a.column[i], a.row[i], a.columnWidth[i], a.rowWidth[i] = column, row, columnWidth, rowWidth
	}
}

// gridView is the addresses of all nodes.
type gridView struct {
	gridLanes
	blocks []addresses
}

func (g *grid) prepare(view *spatial.View) any {
	// Dropping an even number of patterns keeps the coordinates small, and the rounding of ties as it was.
	shift := func(origin float64) float32 {
		return float32(math.Remainder(origin, 2*g.spacing*float64(len(g.widths))))
	}
	v := &gridView{blocks: make([]addresses, len(view.Blocks)), gridLanes: gridLanes{
		widths: g.laneWidths, last: uint32(len(g.widths) - 1), count: float32(len(g.widths)),
		spacing: float32(g.spacing), shiftX: shift(view.Origin.X), shiftY: shift(view.Origin.Y),
	}}
	for i := range v.blocks {
		findAddresses(&v.blocks[i], &view.Blocks[i].X, &view.Blocks[i].Y, &v.gridLanes)
	}
	return v
}

func (*grid) newWorker() planWorker { return new(gridWorker) }

type gridWorker struct {
	view *gridView
	from gridSender
}

// gridSender is a sender's address, and its place in the view's coordinates.
type gridSender struct {
	x, y, shiftX, shiftY, spacing      float32
	column, row, columnWidth, rowWidth float32
}

func (w *gridWorker) aim(f *shadow.Frame, prepared any) bool {
	v := prepared.(*gridView)
	block, lane := simd.Split(f.Index)
	a := &v.blocks[block]
	w.view, w.from = v, gridSender{f.X, f.Y, v.shiftX, v.shiftY, v.spacing, a.column[lane], a.row[lane], a.columnWidth[lane], a.rowWidth[lane]}
	return true
}

func (w *gridWorker) sighted(group int, blocks uint64) (seen uint64) {
	for lane := range simd.Each(blocks) {
		seen |= simd.Bit(sameStreet(&w.view.blocks[group*simd.Lanes+lane], &w.from) != 0) << lane
	}
	return seen
}

func (w *gridWorker) inSight(b *shadow.Block) uint64 {
	return b.Alive & sameStreet(&w.view.blocks[b.Index], &w.from)
}

func (w *gridWorker) routes(r *routes, b *shadow.Block) uint64 {
	return gridRoutes(r, &w.view.blocks[b.Index], b.X, b.Y, &w.from)
}

// sameStreetLoop is address.sees for a block.
//
//simd:kernel
func sameStreetLoop(a *addresses, s *gridSender) (set uint64) {
	for i := range a.row {
		set |= simd.Bit(a.column[i] == s.column && s.column != offStreet || a.row[i] == s.row && s.row != offStreet) << i
	}
	return set
}

// gridRoutesLoop is grid.route for a block.
//
//simd:kernel
func gridRoutesLoop(r *routes, a *addresses, x, y *simd.Floats, s *gridSender) (twoTurns uint64) {
	for i := range x {
		east, north := simd.Abs(x[i]-s.x), simd.Abs(y[i]-s.y)
		eastFirst, northFirst := s.row != offStreet && a.column[i] != offStreet, s.column != offStreet && a.row[i] != offStreet
		first, second, firstWidth, secondWidth := north, east, s.columnWidth, a.rowWidth[i]
		if eastFirst && (!northFirst || s.rowWidth*a.columnWidth[i] >= s.columnWidth*a.rowWidth[i]) {
			first, second, firstWidth, secondWidth = east, north, s.rowWidth, a.columnWidth[i]
		}
		from, to, gap := s.y+s.shiftY, y[i]+s.shiftY, east
		if s.row != offStreet {
			from, to, gap = s.x+s.shiftX, x[i]+s.shiftX, north
		}
		side := float32(round((from+to)/(2*s.spacing)) * s.spacing)
		parallel := !eastFirst && !northFirst
		if parallel {
			first, second = simd.Abs(from-side), gap
		}
		r.first[i], r.second[i], r.third[i] = first, second, simd.Abs(to-side)
		r.firstWidth[i], r.secondWidth[i], r.cosine[i] = firstWidth, secondWidth, 0
		twoTurns |= simd.Bit(parallel) << i
	}
	return twoTurns
}
