package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/geometry"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// town is the plan of a real map. Buildings decide what is in sight, and a
// blocked signal turns where the lines of the two stations' roads meet.
type town struct {
	width, widest float64
	buildings     *geometry.Buildings // nil if the map has none
	roads         map[patch]sim.Point // the longest straight piece of road that touches each patch
}

// patch numbers a square of ground.
type patch struct{ x, y int32 }

const patchSide = 8 // metres

func patchOf(p sim.Point) patch {
	return patch{int32(math.Floor(p.X / patchSide)), int32(math.Floor(p.Y / patchSide))}
}

func newTown(m *mobility.Map, s streets) *town {
	t := &town{width: s.Width, widest: s.Width, buildings: geometry.NewBuildings(m.Buildings), roads: map[patch]sim.Point{}}
	for _, width := range s.WideWidths {
		t.widest = max(t.widest, width)
	}
	survey(m.Roads, func(at, piece sim.Point) {
		// Marking both sides covers the patches that a lane only clips, and the kerb.
		side := sim.Point{X: -piece.Y, Y: piece.X}.Scale(patchSide / 4 / piece.Length())
		for _, p := range []patch{patchOf(at.Add(side)), patchOf(at.Sub(side))} {
			if old := t.roads[p]; piece.Dot(piece) > old.Dot(old) {
				t.roads[p] = piece
			}
		}
	})
	return t
}

// axes returns the directions of the roads at a and b. A station off the roads
// gets one square to the other's; two such stations get the corner with equal legs.
func (t *town) axes(a, b sim.Point) (u, v sim.Point) {
	u, atA := t.roads[patchOf(a)]
	v, atB := t.roads[patchOf(b)]
	if d := b.Sub(a); !atA && !atB {
		u = sim.Point{X: d.X - d.Y, Y: d.X + d.Y}
	} else if !atA {
		u = sim.Point{X: -v.Y, Y: v.X}
	}
	if !atB {
		v = sim.Point{X: -u.Y, Y: u.X}
	}
	return u.Scale(1 / u.Length()), v.Scale(1 / v.Length())
}

// inSight, on a map without buildings, asks whether either station is within the widest street's width of the line of the other's road.
func (t *town) inSight(a, b sim.Point) bool {
	if t.buildings != nil {
		return !t.buildings.Block(a, b)
	}
	d := b.Sub(a)
	if d.Length() <= t.widest {
		return true
	}
	u, v := t.axes(a, b)
	return min(math.Abs(u.Cross(d)), math.Abs(v.Cross(d))) <= t.widest
}

func (t *town) route(a, b sim.Point) route {
	const sharpest = 0.6 // radians; P.1411's corners end here
	if t.inSight(a, b) {
		return route{}
	}
	d := b.Sub(a)
	u, v := t.axes(a, b)
	if sin := u.Cross(v); sin != 0 {
		toA, toB := u.Scale(-d.Cross(v)/sin), v.Scale(-d.Cross(u)/sin) // from the corner
		if angle := math.Atan2(math.Abs(toA.Cross(toB)), toA.Dot(toB)); angle > sharpest {
			return route{turns: 1, legs: [3]float64{toA.Length(), toB.Length()}, widths: [2]float64{t.width, t.width}, angle: angle}
		}
	}
	// The roads run side by side: take a side street half way.
	along, gap := math.Abs(u.Dot(d))+math.Abs(v.Dot(d)), math.Abs(u.Cross(d))+math.Abs(v.Cross(d))
	return route{turns: 2, legs: [3]float64{along / 4, max(gap/2, t.width), along / 4}}
}
