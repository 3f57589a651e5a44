package propagation

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/obstacle"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// streets are the settings of the models that know corners.
type streets struct {
	Layout     string    `key:"streets" oneof:"none,grid,map,auto" doc:"where the corners are: nowhere, on a plain grid, or on the mobility's map; auto takes the grid unless the map's roads leave it"`
	Spacing    float64   `key:"spacing_m" min:"10" max:"10000" needs:"streets=grid|auto" doc:"grid: distance between streets, which cross at its multiples from (0, 0)"`
	Width      float64   `key:"width_m" min:"1" max:"1000" needs:"streets!=none" doc:"width of an ordinary street, from wall to wall"`
	WideEvery  float64   `key:"wide_every_m" min:"0" max:"100000" needs:"streets=grid|auto" doc:"grid: streets at multiples of this are wide; 0 for none"`
	WideWidths []float64 `key:"wide_widths_m" min:"1" max:"1000" needs:"streets!=none" doc:"widths of the grid's wide streets, in turn; on a map without buildings, the largest is how far sight reaches across a road"`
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
	widths := s.gridWidths()
	if widths == nil {
		return fmt.Errorf("wide_every_m: its multiples hardly ever meet those of spacing_m, %g; set it to 0 for no wide streets", s.Spacing)
	}
	for i, width := range widths {
		if next := widths[(i+1)%len(widths)]; width+next >= 2*s.Spacing {
			return fmt.Errorf("spacing_m: %g leaves no room between streets %g m and %g m wide", s.Spacing, width, next)
		}
	}
	return nil
}

// gridWidths returns the widths of the grid's streets from (0, 0) until they repeat, or nil if they do not.
func (s streets) gridWidths() (widths []float64) {
	const longestPattern = 1 << 16
	if s.WideEvery == 0 {
		return []float64{s.Width}
	}
	for i := range longestPattern {
		width, at := s.Width, float64(i)*s.Spacing/s.WideEvery
		if n := math.Round(at); math.Abs(at-n) < 1e-9 {
			turn := int(math.Mod(n, float64(len(s.WideWidths))))
			if turn == 0 && i > 0 {
				return widths
			}
			width = s.WideWidths[turn]
		}
		widths = append(widths, width)
	}
	return nil
}

func (s streets) grid() *obstacle.Grid { return obstacle.NewGrid(s.Spacing, s.gridWidths()) }

// place returns nil when there are no corners.
func (s streets) place(site Site) (obstacle.Streets, error) {
	switch {
	case s.Layout == "none":
		return nil, nil
	case s.Layout == "grid", s.Layout == "auto" && site.Map == nil:
		return s.grid(), nil
	}
	m, err := site.surroundings()
	switch {
	case err != nil:
		return nil, err
	case s.Layout == "auto" && s.grid().Holds(m.Roads):
		return s.grid(), nil
	case len(m.Roads) == 0:
		return nil, sim.BadInput("radio.propagation.streets: the mobility has no map of roads; use grid, or a SUMO mobility")
	}
	return obstacle.NewTown(m, s.Width, slices.Max(append([]float64{s.Width}, s.WideWidths...))), nil
}

// surroundings returns the map, which is empty if the mobility has none.
func (s Site) surroundings() (*mobility.Map, error) {
	if s.Map == nil {
		return &mobility.Map{}, nil
	}
	return s.Map()
}
