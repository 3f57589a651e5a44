package geometry

import (
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/sim"
)

// MaxLayers is the most buildings that a Horizon follows along a ray.
const MaxLayers = 6

// Horizon is the walls round a point, as the distances at which each ray meets the first few.
// It takes the walls ring by ring, outwards, and skips those that no signal gets to.
// A receiver is then tested on the nearest ray, which moves it sideways by at most 0.2 % of its distance.
type Horizon struct {
	walls       *Walls
	x, y, reach float32
	// Inside is the number of buildings that the point lies in.
	Inside int

	// Where rays enter and leave buildings, nearest first. Each is 1/distance, so that 0 is never.
	enter, leave []depths
	sightOnly    bool

	open   []rayMask // for each ring, the rays on which a signal may get to it
	groups []visibleGroup
	spans  Spans
	cover  coverage
}

// visibleGroup is 64 leaves within reach.
type visibleGroup struct {
	index        int
	first, count uint32 // its rays
	near         float32
	measured     bool   // spans is set
	left         uint64 // leaves that are yet to be looked at
	spans        Spans
}

// ringStart returns the inner radius of a ring. From 16 m there are two rings to a doubling.
func ringStart(ring int) float32 {
	if ring == 0 {
		return 0
	}
	return math.Float32frombits(uint32(2*(127+4)+ring-1) << 22)
}

func ringOf(distance float32) int { return max(0, int(math.Float32bits(distance)>>22)-2*(127+4)+1) }

// CastSight finds the first wall on each ray from a point, for InSight.
// It returns false for a point on a wall, whose links must be tested one by one.
func (h *Horizon) CastSight(w *Walls, x, y, reach float32) bool {
	return h.cast(w, x, y, reach, 1, true, func(float32) int { return 1 })
}

// Cast finds where each ray from a point enters and leaves its first few buildings, for Cross.
// stopping returns how many buildings it takes to stop a signal to that distance or beyond. It too returns false for a point on a wall.
func (h *Horizon) Cast(w *Walls, x, y, reach float32, layers int, stopping func(distance float32) int) bool {
	return h.cast(w, x, y, reach, layers, false, stopping)
}

func (h *Horizon) cast(w *Walls, x, y, reach float32, layers int, sightOnly bool, stopping func(distance float32) int) bool {
	h.walls, h.x, h.y, h.reach, h.sightOnly = w, x, y, reach, sightOnly
	var onWall bool
	if h.Inside, onWall = w.containing(w.origin.Add(sim.Point{X: float64(x), Y: float64(y)})); onWall {
		return false
	}
	h.leave = append(h.leave[:0], make([]depths, layers)...)
	if !sightOnly {
		h.enter = append(h.enter[:0], make([]depths, layers)...)
	}
	h.groups, h.open = h.groups[:0], h.open[:0]
	for i := range w.top {
		for lane := range simd.Each(BoxSpans(&h.spans, &w.top[i], x, y, 0, reach)) {
			h.groups = slices.Grow(h.groups, 1)[:len(h.groups)+1]
			g := &h.groups[len(h.groups)-1]
			g.index, g.first, g.count, g.near = i*simd.Lanes+lane, h.spans.First[lane], h.spans.Count[lane], h.spans.Near[lane]
			g.measured, g.left = false, math.MaxUint64
		}
	}
	h.castRings(stopping)
	return true
}

func (h *Horizon) castRings(stopping func(distance float32) int) {
	var open rayMask
	for i := range open {
		open[i] = math.MaxUint64
	}
	for ring := 0; ringStart(ring) <= h.reach; ring++ {
		if n := max(1, stopping(ringStart(ring))); ring > 0 && n <= len(h.leave) {
			var remaining uint64
			for i, rays := range open {
				if rays != 0 {
					open[i] &^= simd.Exceeding((*simd.Floats)(h.leave[n-1][64*i:]), 1/ringStart(ring))
					remaining |= open[i]
				}
			}
			if remaining == 0 {
				return
			}
		}
		h.open = append(h.open, open)
		for i := range h.groups {
			if g := &h.groups[i]; g.left != 0 && g.near <= ringStart(ring+1) {
				h.castGroup(g, &h.open[ring], ringStart(ring+1))
			}
		}
	}
}

// castGroup draws a group's leaves that begin within a distance, and lie on an open ray.
func (h *Horizon) castGroup(g *visibleGroup, open *rayMask, distance float32) {
	if !open.meets(g.first, g.count) {
		g.left = 0
		return
	}
	if !g.measured {
		g.measured, g.left = true, BoxSpans(&g.spans, &h.walls.groups[g.index], h.x, h.y, 0, h.reach)
	}
	due := g.left &^ simd.Exceeding(&g.spans.Near, distance)
	g.left &^= due
	for lane := range simd.Each(due) {
		if !open.meets(g.spans.First[lane], g.spans.Count[lane]) {
			continue
		}
		entering, leaving := wallCoverage(&h.cover, &h.walls.leaves[g.index*simd.Lanes+lane], h.x, h.y)
		switch {
		case !h.sightOnly:
			draw(h.enter, &h.cover, entering, directions)
			draw(h.leave, &h.cover, leaving, directions)
		case h.Inside > 0:
			draw(h.leave, &h.cover, entering|leaving, directions)
		default:
			draw(h.leave, &h.cover, entering, directions)
		}
	}
}

// Reached returns those of a set of boxes that a signal may get to. Each is widened by a margin.
func (h *Horizon) Reached(b *simd.Boxes, set uint64, margin float32) (reached uint64) {
	s := &h.spans
	for lane := range simd.Each(set & BoxSpans(s, b, h.x, h.y, margin, h.reach)) {
		if ring := ringOf(s.Near[lane]); ring < len(h.open) && h.open[ring].meets(s.First[lane], s.Count[lane]) {
			reached |= 1 << lane
		}
	}
	return reached
}

// InSight returns those of a set of points that no wall hides, after CastSight.
func (h *Horizon) InSight(p *Polar, set uint64) uint64 { return set &^ behind(p, &h.leave[0], set) }

// pointsBehind returns those of a set of points that lie behind a layer.
//
//simd:kernel behind
func pointsBehind(p *Polar, layer *depths, set uint64) (hidden uint64) {
	for i := range p.Ray {
		if simd.Has(set, i) {
			hidden |= simd.Bit(layer[p.Ray[i]]*p.Distance[i] > 1) << i
		}
	}
	return hidden
}

// Cross takes the loss of the walls on the way to a set of points, and of the metres between them, from
// the loss that each link has to spare. It returns the points that lie behind any wall, and those behind
// the last layer, whose loss may be higher than it says. It stops at a point with nothing left.
func (h *Horizon) Cross(spare *simd.Floats, p *Polar, set uint64, perWall, perMetre float32) (shadowed, beyond uint64) {
	if h.Inside > 0 {
		simd.Advance(spare, spare, &p.Distance, -perMetre*float32(h.Inside))
		shadowed = set
	}
	for layer := 0; layer < len(h.leave) && set != 0; layer++ {
		passed, alive := crossLayer(spare, p, &h.enter[layer], &h.leave[layer], set, perWall, perMetre)
		if shadowed, set = shadowed|passed, passed; h.Inside == 0 {
			set &= alive
		}
	}
	return shadowed, set
}

// subtractLayer is Cross for one layer. Entering a building costs every metre from there to the point, and leaving gives those back.
//
//simd:kernel crossLayer
func subtractLayer(spare *simd.Floats, p *Polar, enter, leave *depths, set uint64, perWall, perMetre float32) (passed, alive uint64) {
	for i := range spare {
		if simd.Has(set, i) {
			in, out, d, s := enter[p.Ray[i]], leave[p.Ray[i]], p.Distance[i], spare[i]
			if in*d > 1 {
				s -= simd.MulAdd(perMetre, d-1/in, perWall)
			}
			if out*d > 1 {
				s -= simd.MulAdd(perMetre, 1/out-d, perWall)
			}
			spare[i] = s
			passed |= simd.Bit(in*d > 1 || out*d > 1) << i
			alive |= simd.Bit(s > 0) << i
		}
	}
	return passed, alive
}
