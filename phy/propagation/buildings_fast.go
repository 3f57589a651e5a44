package propagation

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/geometry"
	"github.com/v2xbridge/v2xbridge/internal/radio/shadow"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

//go:generate go run ../../tools/kernels

// walls are a map's buildings for the fast forms. They are sorted when a frame first needs them.
type walls struct {
	outlines *geometry.Buildings
	sorted   *geometry.Walls
}

// prepare returns nil for so few nodes that testing each link is faster than casting a horizon.
func (w *walls) prepare(view *spatial.View) *geometry.Walls {
	if len(view.Blocks) < 2 {
		return nil
	}
	if w.sorted == nil {
		w.sorted = geometry.NewWalls(w.outlines, view.Origin)
	}
	return w.sorted
}

func (s *buildingShadow) Prepare(view *spatial.View) any { return s.prepare(view) }

func (s *buildingShadow) NewWorker() shadow.Worker {
	w := &buildingWorker{buildingShadow: s, loss: geometry.WallLoss{PerWall: float32(s.Wall), PerMetre: float32(s.Metre)}}
	w.polar, w.spare = new(geometry.Polar), new(simd.Floats)
	w.spareAt = func(distance float32) float32 { return w.frame.Spare(distance) }
	return w
}

type buildingWorker struct {
	*buildingShadow
	frame   *shadow.Frame
	loss    geometry.WallLoss
	spareAt func(distance float32) float32
	layers  int
	horizon geometry.Horizon
	polar   *geometry.Polar
	spare   *simd.Floats // the loss that each link can still bear, in dB
}

// Aim follows as many buildings along each ray as it takes to stop a signal at castDistance.
// The few nearer links that get through more of them are left to the exact form.
func (w *buildingWorker) Aim(f *shadow.Frame, prepared any) bool {
	const castDistance = 150 // metres
	sorted := prepared.(*geometry.Walls)
	if sorted == nil {
		return false
	}
	w.frame, w.layers = f, min(w.loss.Stopping(f.Spare(castDistance)), geometry.MaxLayers)
	return w.horizon.Cast(sorted, f.X, f.Y, f.Reach, w.layers, w.loss, w.spareAt)
}

func (w *buildingWorker) Reached(group int, blocks uint64) uint64 {
	return w.horizon.Reached(&w.frame.View.Bounds[group].Boxes, blocks, spatial.Slack)
}

func (w *buildingWorker) Apply(b *shadow.Block) {
	f, h := w.frame, &w.horizon
	geometry.ToPolar(w.polar, b.X, b.Y, f.X, f.Y)
	toSpare(w.spare, b.Power, f.Floor)
	shadowed, beyond, stopped := h.Cross(w.spare, w.polar, b.Alive)
	if stopped == b.Alive {
		b.Alive = 0
		return
	}
	if beyond != 0 {
		strong := beyond & simd.Exceeding(b.Power, f.Floor/simd.Gain(float32(w.Wall)*float32(w.layers)))
		from := f.View.Pos(f.Index)
		for lane := range simd.Each(beyond) {
			if w.spare[lane] = -1; simd.Has(strong, lane) {
				spare := simd.DBPerOctave * simd.Log2(b.Power[lane]/f.Floor)
				w.spare[lane] = spare - float32(w.outlines.Loss(from, f.View.Pos(b.Index*simd.Lanes+lane), w.Wall, w.Metre, float64(spare)))
			}
		}
	}
	if shadowed != 0 {
		fromSpare(b.Power, w.spare, shadowed, f.Floor)
	}
}

// toSpareLoop sets spare to the dB by which each power exceeds the floor.
//
//simd:kernel
func toSpareLoop(spare, power *simd.Floats, floor float32) {
	for i := range spare {
		spare[i] = simd.DBPerOctave * simd.Log2(power[i]/floor)
	}
}

// fromSpareLoop turns what a set of lanes have to spare into their powers, and never raises a power.
//
//simd:kernel
func fromSpareLoop(power, spare *simd.Floats, set uint64, floor float32) {
	for i := range power {
		if simd.Has(set, i) {
			power[i] = simd.Min(power[i], floor*simd.Gain(-spare[i]))
		}
	}
}
