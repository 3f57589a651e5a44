package propagation

import (
	"errors"
	"fmt"
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// streets are the settings of the models that know corners.
type streets struct {
	Layout     string    `key:"streets" oneof:"none,grid,map,auto" doc:"where the corners are: nowhere, on a plain grid, or on the mobility's map; auto takes the grid unless the map's roads leave it"`
	Spacing    float64   `key:"spacing_m" min:"10" max:"10000" doc:"grid: distance between streets, which cross at its multiples from (0, 0)"`
	Width      float64   `key:"width_m" min:"1" max:"1000" doc:"width of an ordinary street, from wall to wall"`
	WideEvery  float64   `key:"wide_every_m" min:"0" max:"100000" doc:"grid: streets at multiples of this are wide; 0 for none"`
	WideWidths []float64 `key:"wide_widths_m" min:"1" max:"1000" doc:"widths of the grid's wide streets, in turn; on a map without buildings, the largest is how far sight reaches across a road"`
}

// defaultStreets are those of the grid and sumo-grid mobility.
func defaultStreets(layout string) streets {
	return streets{Layout: layout, Spacing: 50, Width: 10, WideEvery: 200, WideWidths: []float64{24, 17}}
}

func (s streets) check() error {
	switch {
	case s.WideEvery > 0 && len(s.WideWidths) == 0:
		return errors.New("wide_widths_m: the list is empty; set wide_every_m to 0 for no wide streets")
	case s.Layout == "none" || s.Layout == "map":
		return nil
	}
	g := newGrid(s)
	if g == nil {
		return fmt.Errorf("wide_every_m: its multiples hardly ever meet those of spacing_m, %g; set it to 0 for no wide streets", s.Spacing)
	}
	for i, width := range g.widths {
		if next := g.widths[(i+1)%len(g.widths)]; width+next >= 2*s.Spacing {
			return fmt.Errorf("spacing_m: %g leaves no room between streets %g m and %g m wide", s.Spacing, width, next)
		}
	}
	return nil
}

// plan knows the streets.
type plan interface {
	// inSight reports whether a link runs without a corner.
	inSight(a, b sim.Point) bool
	route(a, b sim.Point) route

	// prepare and newWorker give the fast form, as in shadow.Fast.
	prepare(*spatial.View) any
	newWorker() planWorker
}

// route is the way of a signal through the streets.
type route struct {
	turns int        // 0, 1 or 2
	legs  [3]float64 // one more than there are turns

	// With one turn: the widths of the two streets, and the angle between them; π is straight on.
	widths [2]float64
	angle  float64
}

// reciprocal returns the same route for both directions of a link.
func reciprocal(p plan, a, b sim.Point) route {
	if b.X < a.X || b.X == a.X && b.Y < a.Y {
		a, b = b, a
	}
	return p.route(a, b)
}

// plan returns nil when there are no corners.
func (s streets) plan(site Site) (plan, error) {
	switch {
	case s.Layout == "none":
		return nil, nil
	case s.Layout == "grid", s.Layout == "auto" && site.Map == nil:
		return newGrid(s), nil
	}
	m, err := site.surroundings()
	switch {
	case err != nil:
		return nil, err
	case s.Layout == "auto" && newGrid(s).holds(m.Roads):
		return newGrid(s), nil
	case len(m.Roads) == 0:
		return nil, sim.BadInput("radio.propagation.streets: the mobility has no map of roads; use grid, or a SUMO mobility")
	}
	return newTown(m, s), nil
}

// surroundings returns the map, which is empty if the mobility has none.
func (s Site) surroundings() (*mobility.Map, error) {
	if s.Map == nil {
		return &mobility.Map{}, nil
	}
	return s.Map()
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
