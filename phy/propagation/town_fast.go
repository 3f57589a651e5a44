package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/geometry"
	"github.com/v2xbridge/v2xbridge/internal/radio/shadow"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

// axes are the directions of the roads at 64 nodes, as unit vectors; 0 off the roads.
type axes struct{ x, y simd.Floats }

// townView is a town at one instant.
type townView struct {
	walls *geometry.Walls // nil if there are no buildings, or few nodes
	axes  []axes          // nil unless the town is asked for routes
}

func (t *town) prepare(view *spatial.View) any {
	v := new(townView)
	if t.outlines != nil {
		if v.walls = t.walls.prepare(view); v.walls == nil {
			return (*townView)(nil)
		}
		if t.sightOnly {
			return v
		}
	}
	v.axes = t.roads.follow(t, view)
	return v
}

// roadDrift is how far, in metres, a node moves before its road is looked up again. A patch is eight times as wide.
const roadDrift = 1

// roadsUnder keeps the roads at the nodes from one view to the next.
type roadsUnder struct {
	layout *spatial.Layout
	axes   []axes          // other goroutines may read them
	at     []spatial.Block // where each was looked up
}

func (r *roadsUnder) follow(t *town, view *spatial.View) []axes {
	if view.Layout != r.layout {
		*r = roadsUnder{layout: view.Layout}
	}
	all := make([]axes, len(view.Blocks))
	copy(all, r.axes)
	r.axes, r.at = all, append(r.at, make([]spatial.Block, len(all)-len(r.at))...)
	var near tileCache
	for i := range all {
		now, then := &view.Blocks[i], &r.at[i]
		for lane := range simd.Each(now.Live & (^then.Live | drifted(now, then))) {
			axis := t.roadAt(view.Pos(i*simd.Lanes+lane), &near)
			all[i].x[lane], all[i].y[lane] = float32(axis.X), float32(axis.Y)
			then.X[lane], then.Y[lane] = now.X[lane], now.Y[lane]
		}
		then.Live = now.Live
	}
	return all
}

// driftedLoop returns the nodes that have moved by more than roadDrift.
//
//simd:kernel
func driftedLoop(now, then *spatial.Block) (set uint64) {
	for i := range now.X {
		set |= simd.Bit(simd.Norm2(now.X[i]-then.X[i], now.Y[i]-then.Y[i]) > roadDrift*roadDrift) << i
	}
	return set
}

func (t *town) newWorker() planWorker { return &townWorker{town: t, polar: new(geometry.Polar)} }

type townWorker struct {
	*town
	frame   *shadow.Frame
	view    *townView
	from    townSender
	horizon geometry.Horizon
	polar   *geometry.Polar
	exposed []uint64 // for each group of blocks that sighted was asked about, its answer
}

type townSender struct{ x, y, axisX, axisY, width, widest float32 }

func (w *townWorker) aim(f *shadow.Frame, prepared any) bool {
	if w.frame, w.view = f, prepared.(*townView); w.view == nil {
		return false
	}
	if block, lane := simd.Split(f.Index); w.view.axes != nil {
		own := &w.view.axes[block]
		w.from = townSender{f.X, f.Y, own.x[lane], own.y[lane], float32(w.width), float32(w.widest)}
	}
	if w.view.walls != nil && !w.horizon.CastSight(w.view.walls, f.X, f.Y, f.Reach) {
		return false
	}
	w.exposed = w.exposed[:0]
	for range f.View.Bounds {
		w.exposed = append(w.exposed, math.MaxUint64)
	}
	return true
}

func (w *townWorker) sighted(group int, blocks uint64) uint64 {
	if w.view.walls == nil {
		return blocks
	}
	seen := w.horizon.Reached(&w.frame.View.Bounds[group].Boxes, blocks, spatial.Slack)
	w.exposed[group] = seen | ^blocks
	return seen
}

func (w *townWorker) inSight(b *shadow.Block) uint64 {
	if w.view.walls == nil {
		return b.Alive & alongRoads(&w.view.axes[b.Index], b.X, b.Y, &w.from)
	}
	if group, lane := simd.Split(b.Index); !simd.Has(w.exposed[group], lane) {
		return 0
	}
	geometry.ToPolar(w.polar, b.X, b.Y, w.frame.X, w.frame.Y)
	return w.horizon.InSight(w.polar, b.Alive)
}

func (w *townWorker) routes(r *routes, b *shadow.Block) uint64 {
	return townRoutes(r, &w.view.axes[b.Index], b.X, b.Y, &w.from)
}

// axes is town.axes for a receiver at (dx, dy) from the sender, on a road along (vx, vy).
func (s *townSender) axes(dx, dy, vx, vy float32) (float32, float32, float32, float32) {
	ux, uy, offRoad := s.axisX, s.axisY, simd.Norm2(vx, vy) == 0
	if simd.Norm2(ux, uy) == 0 {
		ux, uy = -vy, vx
		if length := simd.Sqrt(2 * simd.Norm2(dx, dy)); offRoad {
			ux, uy = (dx-dy)/length, (dx+dy)/length
		}
	}
	if offRoad {
		vx, vy = -uy, ux
	}
	return ux, uy, vx, vy
}

// alongRoadsLoop is town.inSight for a block, on a map without buildings.
//
//simd:kernel
func alongRoadsLoop(a *axes, x, y *simd.Floats, s *townSender) (set uint64) {
	for i := range x {
		dx, dy := x[i]-s.x, y[i]-s.y
		ux, uy, vx, vy := s.axes(dx, dy, a.x[i], a.y[i])
		aside := simd.Min(simd.Abs(simd.Cross(ux, uy, dx, dy)), simd.Abs(simd.Cross(vx, vy, dx, dy)))
		set |= simd.Bit(simd.Norm2(dx, dy) <= simd.Square(s.widest) || aside <= s.widest) << i
	}
	return set
}

// townRoutesLoop is town.route for a block.
//
//simd:kernel
func townRoutesLoop(r *routes, a *axes, x, y *simd.Floats, s *townSender) (twoTurns uint64) {
	for i := range x {
		dx, dy := x[i]-s.x, y[i]-s.y
		ux, uy, vx, vy := s.axes(dx, dy, a.x[i], a.y[i])
		sine, offU, offV := simd.Cross(ux, uy, vx, vy), simd.Cross(dx, dy, ux, uy), simd.Cross(dx, dy, vx, vy)
		cosine := simd.Dot(ux, uy, vx, vy)
		if offU*offV < 0 {
			cosine = -cosine
		}
		quarter := 0.25 * (simd.Abs(simd.Dot(ux, uy, dx, dy)) + simd.Abs(simd.Dot(vx, vy, dx, dy)))
		first, second := quarter, simd.Max(0.5*(simd.Abs(offU)+simd.Abs(offV)), s.width)
		corner := sine != 0 && cosine < cosSharpest
		if perSine := 1 / sine; corner {
			first, second = simd.Abs(offV*perSine), simd.Abs(offU*perSine)
		}
		r.first[i], r.second[i], r.third[i] = first, second, quarter
		r.firstWidth[i], r.secondWidth[i], r.cosine[i] = s.width, s.width, cosine
		twoTurns |= simd.Bit(!corner) << i
	}
	return twoTurns
}
