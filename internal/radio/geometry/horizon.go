package geometry

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
)

// MaxLayers is the most buildings that a Horizon follows along a ray.
const MaxLayers = 6

// Horizon is the walls round a point, as the distances at which each ray meets the first few.
// It takes the walls ring by ring, outwards, and skips those that no signal gets to.
// A receiver is then tested on the nearest ray, which moves it sideways by at most 0.2 % of its distance.
type Horizon struct {
	walls       *Walls
	x, y, reach float32
	inside      int // how many buildings the point lies in

	loss   WallLoss
	margin func(distance float32) float32 // nil after CastSight

	// Where rays enter and leave buildings, nearest first. Each is 1/distance, so that 0 is never.
	// After CastSight the two are one layer.
	enter, leave []depths

	open   []opening // for each ring; the last serves for all beyond it
	groups []visibleGroup
	*sketch
}

// sketch is the memory for drawing. It has no pointers, so that its allocation starts on a cache line.
type sketch struct {
	layers [2 * MaxLayers]depths // holds enter and leave
	batch  batch
	cover  coverage
	spans  Spans
}

// WallLoss is what a building costs a signal, in dB.
type WallLoss struct{ PerWall, PerMetre float32 }

// Stopping returns how many buildings take some loss by their walls alone: at least one.
func (l WallLoss) Stopping(loss float32) int {
	return max(1, int(math.Ceil(float64(loss/max(2*l.PerWall, 1e-3)))))
}

// Reached returns those of a set of boxes that a signal may get to. Each is widened by some slack.
func (h *Horizon) Reached(b *simd.Boxes, set uint64, slack float32) (reached uint64) {
	s := &h.spans
	for lane := range simd.Each(set & BoxSpans(s, b, h.x, h.y, slack, h.reach)) {
		o := &h.open[min(ringOf(s.Near[lane]), len(h.open)-1)]
		reached |= simd.Bit(o.meets(s.First[lane], s.Count[lane])) << lane
	}
	return reached
}

// InSight returns those of a set of points that no wall hides, after CastSight.
func (h *Horizon) InSight(p *Polar, set uint64) uint64 { return set &^ behind(p, &h.leave[0], set) }

// behindLoop returns those of a set of points that lie behind a layer.
//
//simd:kernel
func behindLoop(p *Polar, layer *depths, set uint64) (hidden uint64) {
	for i := range p.Ray {
		if simd.Has(set, i) {
			hidden |= simd.Bit(layer[p.Ray[i]]*p.Distance[i] > 1) << i
		}
	}
	return hidden
}

// Cross takes the loss of the walls on the way to a set of points, and of the metres between them, from
// each link's margin. It returns the points that lie behind any wall, and those behind
// the last layer, whose loss may be higher than it says. It stops at a point with nothing left, and returns those too.
func (h *Horizon) Cross(margin *simd.Floats, p *Polar, set uint64) (obstructed, beyond, stopped uint64) {
	perWall, perMetre := h.loss.PerWall, h.loss.PerMetre
	if h.inside > 0 {
		simd.Advance(margin, margin, &p.Distance, -perMetre*float32(h.inside))
		obstructed = set
	}
	for layer := 0; layer < len(h.leave) && set != 0; layer++ {
		passed, alive := crossLayer(margin, p, &h.enter[layer], &h.leave[layer], set, perWall, perMetre)
		obstructed, set = obstructed|passed, passed
		if h.inside == 0 {
			set, stopped = set&alive, stopped|set&^alive
		}
	}
	return obstructed, set, stopped
}

// crossLayerLoop is Cross for one layer. Entering a building costs every metre from there to the point, and leaving gives those back.
//
//simd:kernel
func crossLayerLoop(margin *simd.Floats, p *Polar, enter, leave *depths, set uint64, perWall, perMetre float32) (passed, alive uint64) {
	for i := range margin {
		if simd.Has(set, i) {
			in, out, d, s := enter[p.Ray[i]], leave[p.Ray[i]], p.Distance[i], margin[i]
			if in*d > 1 {
				s -= simd.MulAdd(perMetre, d-1/in, perWall)
			}
			if out*d > 1 {
				s -= simd.MulAdd(perMetre, 1/out-d, perWall)
			}
			margin[i] = s
			passed |= simd.Bit(in*d > 1 || out*d > 1) << i
			alive |= simd.Bit(s > 0) << i
		}
	}
	return passed, alive
}
