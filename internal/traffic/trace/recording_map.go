package trace

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// storedMap is a Map as a recording holds it.
type storedMap struct {
	Roads      []traffic.Road `json:"roads"`
	Buildings  [][]sim.Point  `json:"buildings"`
	Projection *projection    `json:"projection"`
}

// projection stands for a Map's LonLat, whatever its kind, by its values at
// Chebyshev nodes on a square. A polynomial through them is within a millimetre.
type projection struct {
	Centre sim.Point                      `json:"centre"`
	Reach  float64                        `json:"reach"` // half the square's side
	LonLat [fitNodes][fitNodes][2]float64 `json:"lon_lat"`
}

const fitNodes = 9

var chebyshev = func() (nodes [fitNodes]float64) {
	for i := range nodes {
		nodes[i] = math.Cos(math.Pi * (float64(i) + 0.5) / fitNodes)
	}
	return nodes
}()

func storeMap(m *traffic.Map) storedMap {
	stored := storedMap{Roads: m.Roads, Buildings: m.Buildings}
	if m.LonLat == nil {
		return stored
	}
	var all spread
	for _, road := range m.Roads {
		for _, p := range road.Shape {
			all.add(p)
		}
	}
	p := &projection{Centre: all.box.Min.Add(all.box.Max).Scale(0.5), Reach: max(all.box.Min.Distance(all.box.Max), 100e3)}
	middle, _ := m.LonLat(p.Centre)
	for i, x := range chebyshev {
		for j, y := range chebyshev {
			lon, lat := m.LonLat(p.Centre.Add(sim.Point{X: x, Y: y}.Scale(p.Reach)))
			if math.IsNaN(lon + lat + middle) {
				return stored
			}
			p.LonLat[i][j] = [2]float64{middle + math.Remainder(lon-middle, 360), lat} // smooth over the date line
		}
	}
	stored.Projection = p
	return stored
}

func (s storedMap) restore() *traffic.Map {
	m := &traffic.Map{Roads: s.Roads, Buildings: s.Buildings}
	if s.Projection != nil {
		m.LonLat = s.Projection.lonLat
	}
	return m
}

func (p *projection) lonLat(at sim.Point) (lon, lat float64) {
	at = at.Sub(p.Centre).Scale(1 / p.Reach)
	ys := lagrange(at.Y)
	for i, x := range lagrange(at.X) {
		for j, y := range ys {
			lon, lat = lon+x*y*p.LonLat[i][j][0], lat+x*y*p.LonLat[i][j][1]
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
