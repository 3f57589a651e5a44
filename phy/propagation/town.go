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
	walls         // its outlines are nil if the map has no buildings
	tiles         map[patch]*tile
	roads         roadsUnder // for the fast form
	sightOnly     bool       // nobody asks for a route
}

// patch numbers a square of ground, or a tile of them.
type patch struct{ x, y int32 }

const (
	patchSide = 8 // metres
	tileShift = 4
	tileSide  = 1 << tileShift // patches
)

// tile holds the longest straight piece of road that touches each of its patches.
type tile [tileSide][tileSide]piece

type piece struct {
	direction sim.Point // a unit vector, or 0 where there is no road
	length    float64
}

func patchOf(p sim.Point) patch {
	return patch{int32(math.Floor(p.X / patchSide)), int32(math.Floor(p.Y / patchSide))}
}

func (p patch) tile() patch { return patch{p.x >> tileShift, p.y >> tileShift} }

func (t *tile) at(p patch) *piece { return &t[p.y&(tileSide-1)][p.x&(tileSide-1)] }

func newTown(m *mobility.Map, s streets) *town {
	t := &town{width: s.Width, widest: s.Width, walls: walls{outlines: geometry.NewBuildings(m.Buildings)}, tiles: map[patch]*tile{}}
	for _, width := range s.WideWidths {
		t.widest = max(t.widest, width)
	}
	survey(m.Roads, func(at, along sim.Point) {
		road := piece{along.Scale(1 / along.Length()), along.Length()}
		// Marking both sides covers the patches that a lane only clips, and the kerb.
		side := sim.Point{X: -road.direction.Y, Y: road.direction.X}.Scale(patchSide / 4)
		for _, p := range []patch{patchOf(at.Add(side)), patchOf(at.Sub(side))} {
			if t.tiles[p.tile()] == nil {
				t.tiles[p.tile()] = new(tile)
			}
			if old := t.tiles[p.tile()].at(p); road.length > old.length {
				*old = road
			}
		}
	})
	return t
}

// tileCache saves looking up the tiles of neighbours again.
type tileCache [4][4]struct {
	number patch
	tile   *tile
}

// roadAt returns the direction of the road at a point, or 0.
func (t *town) roadAt(at sim.Point, cache *tileCache) sim.Point {
	p := patchOf(at)
	number := p.tile()
	c := &cache[number.y&3][number.x&3]
	if c.tile == nil || c.number != number {
		if c.number, c.tile = number, t.tiles[number]; c.tile == nil {
			return sim.Point{}
		}
	}
	return c.tile.at(p).direction
}

// axes returns the directions of the roads at a and b. A station off the roads
// gets one square to the other's; two such stations get the corner with equal legs.
func (t *town) axes(a, b sim.Point) (u, v sim.Point) {
	var cache tileCache
	u, v = t.roadAt(a, &cache), t.roadAt(b, &cache)
	atA, atB := u != sim.Point{}, v != sim.Point{}
	if d := b.Sub(a); !atA && !atB {
		u = sim.Point{X: d.X - d.Y, Y: d.X + d.Y}
		u = u.Scale(1 / u.Length())
	} else if !atA {
		u = sim.Point{X: -v.Y, Y: v.X}
	}
	if !atB {
		v = sim.Point{X: -u.Y, Y: u.X}
	}
	return u, v
}

// inSight, on a map without buildings, asks whether either station is within the widest street's width of the line of the other's road.
func (t *town) inSight(a, b sim.Point) bool {
	if t.outlines != nil {
		return !t.outlines.Block(a, b)
	}
	d := b.Sub(a)
	if d.Length() <= t.widest {
		return true
	}
	u, v := t.axes(a, b)
	return min(math.Abs(u.Cross(d)), math.Abs(v.Cross(d))) <= t.widest
}

// sharpest is the least angle of a corner in P.1411, in radians.
const (
	sharpest    = 0.6
	cosSharpest = 0.8253356149096783
)

func (t *town) route(a, b sim.Point) route {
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
