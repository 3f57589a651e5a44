package obstacle

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Streets say which links are in sight, and how the others get round corners.
type Streets interface {
	inSight(Link) bool
	// route is for a link that is not in sight.
	route(Link) route

	// prepare and newWorker give the fast form, as in Loss. Without routes, the workers are asked only what is in sight.
	prepare(view *spatial.View, routes bool) any
	newWorker() streetWorker
}

// streetWorker is the fast form of Streets. Its calls are those of Worker, and are made in the same order.
type streetWorker interface {
	aim(f *Frame, prepared any) bool
	// sighted returns those of a set of blocks in which some node may be in sight.
	sighted(group int, blocks uint64) uint64
	// inSight returns the block's live lanes that are.
	inSight(*Block) uint64
	// routes fills in the ways to the others, and returns the lanes whose way has two turns.
	routes(*routes, *Block) (twoTurns uint64)
}

// route is the way of a signal round one corner or two.
type route struct {
	first, second, third float32 // legs; the third counts only with two turns
	twoTurns             bool

	// With one turn: the widths of the two streets, and the cosine of the angle between them; −1 is straight on.
	firstWidth, secondWidth, cosine float32
}

// routes are 64 of route. Those with two turns are a set beside them.
type routes struct{ first, second, third, firstWidth, secondWidth, cosine simd.Floats }

func (r *routes) at(i int, twoTurns uint64) route {
	return route{r.first[i], r.second[i], r.third[i], simd.Has(twoTurns, i), r.firstWidth[i], r.secondWidth[i], r.cosine[i]}
}

func (r *routes) set(i int, to route) {
	r.first[i], r.second[i], r.third[i] = to.first, to.second, to.third
	r.firstWidth[i], r.secondWidth[i], r.cosine[i] = to.firstWidth, to.secondWidth, to.cosine
}

// survey visits points every few metres along the roads, with the straight piece that each lies on.
func survey(roads []mobility.Road, visit func(at, piece sim.Point)) {
	const step, mostPoints = 2, 10000
	for _, road := range roads {
		for i := 1; i < len(road.Shape); i++ {
			piece := road.Shape[i].Sub(road.Shape[i-1])
			points := min(math.Ceil(piece.Length()/step), mostPoints)
			for n := 0.5; n < points; n++ {
				visit(road.Shape[i-1].Add(piece.Scale(n/points)), piece)
			}
		}
	}
}
