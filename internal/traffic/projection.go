package traffic

import (
	"math"

	"github.com/v2xbridge/v2xbridge/sim"
)

// Projection stands for a map projection of any kind by its values at Chebyshev nodes
// on a square. A polynomial through them is within a millimetre. Recordings store it.
type Projection struct {
	Centre sim.Point                      `json:"centre"`
	Reach  float64                        `json:"reach"` // half the square's side
	Values [fitNodes][fitNodes][2]float64 `json:"lon_lat"`
}

const (
	fitNodes = 9
	fitReach = 100e3 // metres, unless the map is larger

	metresPerDegree = 111e3 // of latitude, roughly
)

var chebyshev = func() (nodes [fitNodes]float64) {
	for i := range nodes {
		nodes[i] = math.Cos(math.Pi * (float64(i) + 0.5) / fitNodes)
	}
	return nodes
}()

// bounds returns the box round the roads, or round a point if there are none.
func (m *Map) bounds(otherwise sim.Point) sim.Box {
	box, first := sim.Box{Min: otherwise, Max: otherwise}, true
	for _, road := range m.Roads {
		for _, p := range road.Shape {
			if first {
				box, first = sim.Box{Min: p, Max: p}, false
			}
			box = box.Extend(p)
		}
	}
	return box
}

// FitProjection samples lonLat round a map's roads. It returns nil if no fit
// that covers them is good to 10 cm, as at a pole.
func FitProjection(m *Map, lonLat func(sim.Point) (lon, lat float64)) *Projection {
	box := m.bounds(sim.Point{})
	size := max(box.Min.Distance(box.Max), 1)
	for reach := max(size, fitReach); reach >= size/2; reach /= 2 {
		p := &Projection{Centre: box.Min.Add(box.Max).Scale(0.5), Reach: reach}
		middle, _ := lonLat(p.Centre)
		for i, x := range chebyshev {
			for j, y := range chebyshev {
				lon, lat := lonLat(p.Centre.Add(sim.Point{X: x, Y: y}.Scale(reach)))
				p.Values[i][j] = [2]float64{middle + math.Remainder(lon-middle, 360), lat} // smooth over the date line
			}
		}
		if p.agrees(lonLat, box.Min) && p.agrees(lonLat, box.Max) && p.agrees(lonLat, p.Centre.Add(sim.Point{X: reach / 2, Y: reach / 2})) {
			return p
		}
	}
	return nil
}

func (p *Projection) agrees(lonLat func(sim.Point) (lon, lat float64), at sim.Point) bool {
	lon, lat := lonLat(at)
	return math.Abs(lat) <= 90 && miss(p.LonLat, at, lon, lat).Length() < 0.1
}

// miss returns roughly how many metres east and north of a longitude and latitude a point lies.
func miss(lonLat func(sim.Point) (lon, lat float64), at sim.Point, lon, lat float64) sim.Point {
	ownLon, ownLat := lonLat(at)
	return sim.Point{X: math.Remainder(ownLon-lon, 360) * math.Cos(lat*math.Pi/180), Y: ownLat - lat}.Scale(metresPerDegree)
}

// Scale returns how many metres on Earth a metre of the map is at its centre, along the axis where that is farther from 1.
func (p *Projection) Scale() float64 {
	onEarth := func(way sim.Point) float64 {
		lon, lat := p.LonLat(p.Centre.Add(way))
		return miss(p.LonLat, p.Centre, lon, lat).Length()
	}
	x, y := onEarth(sim.Point{X: 1}), onEarth(sim.Point{Y: 1})
	if math.Abs(x-1) > math.Abs(y-1) {
		return x
	}
	return y
}

// LonLat converts a point to degrees east and north.
func (p *Projection) LonLat(at sim.Point) (lon, lat float64) {
	at = at.Sub(p.Centre).Scale(1 / p.Reach)
	ys := lagrange(at.Y)
	for i, x := range lagrange(at.X) {
		for j, y := range ys {
			lon, lat = lon+x*y*p.Values[i][j][0], lat+x*y*p.Values[i][j][1]
		}
	}
	return math.Remainder(lon, 360), lat
}

// lagrange returns the weight of each node's value at x.
func lagrange(x float64) (weights [fitNodes]float64) {
	for i, own := range chebyshev {
		above, below := 1.0, 1.0
		for j, other := range chebyshev {
			if j != i {
				above, below = above*(x-other), below*(own-other)
			}
		}
		weights[i] = above / below
	}
	return weights
}

// Project inverts a map's LonLat by Newton's method, to the millimetre. It fails for
// a place more than 100 km beyond the map, where LonLat need not hold. A map without roads lies around a point.
func Project(m *Map, around sim.Point, lon, lat float64) (at sim.Point, ok bool) {
	box := m.bounds(around)
	centre := box.Min.Add(box.Max).Scale(0.5)
	at = centre
	for range 20 {
		off := miss(m.LonLat, at, lon, lat)
		if off.Length() < 1e-5 {
			return sim.Point{X: math.Round(at.X*1e3) / 1e3, Y: math.Round(at.Y*1e3) / 1e3}, at.Distance(centre) <= centre.Distance(box.Max)+fitReach
		}
		east, north := miss(m.LonLat, at.Add(sim.Point{X: 1}), lon, lat).Sub(off), miss(m.LonLat, at.Add(sim.Point{Y: 1}), lon, lat).Sub(off)
		at = at.Sub(sim.Point{X: off.Cross(north), Y: east.Cross(off)}.Scale(1 / east.Cross(north)))
	}
	return at, false
}
