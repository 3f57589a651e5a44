package propagation

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/geometry"
	"github.com/v2xbridge/v2xbridge/internal/radio/shadow"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/sim"
)

// bodyGroups are the boxes that each 64 bodies sweep in a mobility step, in a view's coordinates.
type bodyGroups []simd.Boxes

func (s *vehicleShadow) Prepare(view *spatial.View) any {
	if s.groups == nil {
		s.groups = make(bodyGroups, (len(s.bodies)+simd.Lanes-1)/simd.Lanes)
		for i := range s.bodies {
			group, lane := simd.Split(i)
			if lane == 0 {
				s.groups[group].Clear()
			}
			box := s.bodies[i].swept()
			for _, corner := range []sim.Point{box.Min.Sub(view.Origin), box.Max.Sub(view.Origin)} {
				s.groups[group].Extend(lane, float32(corner.X), float32(corner.Y))
			}
		}
	}
	return s.groups
}

func (s *vehicleShadow) NewWorker() shadow.Worker {
	return &vehicleWorker{vehicleShadow: s, worst: new(simd.Floats)}
}

type vehicleWorker struct {
	*vehicleShadow
	frame  *shadow.Frame
	near   []nearBodies
	blocks []geometry.Spans // by group
	worst  *simd.Floats     // for each link, as in highestEdge
}

// nearBodies is a group of bodies, as a sender sees them.
type nearBodies struct {
	spans   geometry.Spans
	inReach uint64
	placed  uint64 // those that bodies holds
	bodies  [simd.Lanes]placedBody
	_       [48]byte // makes each group start on a cache line
}

// placedBody is a body at one instant, with a sender in its coordinates: x is ahead of the front, and y to the left.
type placedBody struct {
	frontX, frontY, aheadX, aheadY float32
	length, halfWidth              float32
	fromX, fromY, fromHeight, rise float32 // rise is how much higher the roof is than the sender
}

func (w *vehicleWorker) Aim(f *shadow.Frame, prepared any) bool {
	groups := prepared.(bodyGroups)
	w.frame, w.near = f, slices.Grow(w.near[:0], len(groups))[:len(groups)]
	w.blocks = slices.Grow(w.blocks[:0], len(f.View.Bounds))[:len(f.View.Bounds)]
	for i := range w.near {
		n := &w.near[i]
		n.inReach, n.placed = geometry.BoxSpans(&n.spans, &groups[i], f.X, f.Y, 0, f.Reach), 0
	}
	for i := range w.blocks {
		geometry.BoxSpans(&w.blocks[i], &f.View.Bounds[i].Boxes, f.X, f.Y, spatial.Slack, f.Reach)
	}
	return true
}

func (*vehicleWorker) Reached(_ int, blocks uint64) uint64 { return blocks }

const noEdge = -1e30

func (w *vehicleWorker) Apply(b *shadow.Block) {
	group, place := simd.Split(b.Index)
	seen, first := &w.blocks[group], true
	for i := range w.near {
		n := &w.near[i]
		between := n.inReach & geometry.SpansAcross(&n.spans, seen.First[place], seen.Count[place], seen.Far[place])
		for lane := range simd.Each(between &^ n.placed) {
			if n.placed |= 1 << lane; !w.place(&n.bodies[lane], &w.bodies[i*simd.Lanes+lane]) {
				n.inReach &^= 1 << lane
			}
		}
		for lane := range simd.Each(between & n.inReach) {
			if first {
				*w.worst, first = noEdges, false
			}
			raiseEdges(w.worst, b.X, b.Y, b.Height, &n.bodies[lane])
		}
	}
	if !first {
		applyEdges(b.Power, w.worst, b.X, b.Y, w.frame.X, w.frame.Y, float32(w.wavelength))
	}
}

var noEdges = simd.Floats(slices.Repeat([]float32{noEdge}, simd.Lanes))

// place returns false for the sender's own vehicle.
func (w *vehicleWorker) place(p *placedBody, b *body) bool {
	f := w.frame
	front := b.front.Add(b.travel.Scale(w.progress(f.Time))).Sub(f.View.Origin)
	from := sim.Point{X: float64(f.X), Y: float64(f.Y)}.Sub(front)
	*p = placedBody{
		float32(front.X), float32(front.Y), float32(b.ahead.X), float32(b.ahead.Y), float32(-b.shape.Min.X), float32(b.shape.Max.Y),
		float32(b.ahead.Dot(from)), float32(b.ahead.Cross(from)), f.Height, float32(b.height) - f.Height,
	}
	return from.Dot(from) >= ownArea
}

// raiseEdgesLoop raises worst to the square of body.obstruction, with its sign, on each link that passes over a body.
//
//simd:kernel
func raiseEdgesLoop(worst, x, y, height *simd.Floats, b *placedBody) {
	for i := range worst {
		qx, qy := x[i]-b.frontX, y[i]-b.frontY
		perX, perY := 1/(simd.Dot(b.aheadX, b.aheadY, qx, qy)-b.fromX), 1/(simd.Cross(b.aheadX, b.aheadY, qx, qy)-b.fromY)
		back, front := float32((-b.length-b.fromX)*perX), float32(-b.fromX*perX)
		right, left := float32((-b.halfWidth-b.fromY)*perY), float32((b.halfWidth-b.fromY)*perY)
		enter := simd.Max(simd.Min(back, front), simd.Min(right, left))
		leave := simd.Min(simd.Max(back, front), simd.Max(right, left))
		if slope := b.fromHeight - height[i]; enter < leave && enter > 0 && leave < 1 && simd.Norm2(qx, qy) >= ownArea {
			worst[i] = simd.Max(worst[i], simd.Max(signedEdge(b.rise, slope, enter), signedEdge(b.rise, slope, leave)))
		}
	}
}

func signedEdge(rise, slope, share float32) float32 {
	h := simd.MulAdd(share, slope, rise)
	return h * simd.Abs(h) / (share * (1 - share))
}

// applyEdgesLoop applies knifeEdge for the edges that raiseEdges found.
//
//simd:kernel
func applyEdgesLoop(power, worst, x, y *simd.Floats, fromX, fromY, wavelength float32) {
	for i := range power {
		nu := simd.Sqrt(2 * simd.Abs(worst[i]) / (wavelength * simd.Sqrt(simd.Norm2(x[i]-fromX, y[i]-fromY))))
		if worst[i] < 0 {
			nu = -nu
		}
		if nu > -0.78 && worst[i] > noEdge {
			power[i] *= simd.Min(grazing/simd.Square(simd.Sqrt(simd.Square(nu-0.1)+1)+nu-0.1), 1)
		}
	}
}
