package mobility

import (
	"context"
	"fmt"

	"github.com/v2xbridge/v2xbridge/sim"
)

// rows stands groups of vehicles at even steps along a straight road, facing east. Groups
// have letters and vehicles numbers, both from the west: lane2-b1 begins the second group.
type rows struct {
	Lanes     int     `key:"lanes" min:"1" max:"30" doc:"number of lanes"`
	LaneWidth float64 `key:"lane_width_m" min:"1" max:"100" doc:"distance between lanes"`
	Groups    int     `key:"groups" min:"1" max:"26" doc:"number of groups"`
	Vehicles  int     `key:"vehicles" min:"1" max:"1000" doc:"vehicles in each lane of a group"`
	Spacing   float64 `key:"spacing_m" min:"1" max:"1000" doc:"distance from one vehicle's antenna to the next"`
	Gap       float64 `key:"gap_m" min:"0" max:"1e5" doc:"empty road between two groups, on top of spacing_m"`
}

var defaultRows = rows{Lanes: 3, LaneWidth: 7.5, Groups: 2, Vehicles: 10, Spacing: 10, Gap: 100}

func (r rows) Open(context.Context, Env) (Source, error) {
	var nodes []Node
	for lane := range r.Lanes {
		for i := range r.Groups * r.Vehicles {
			group := i / r.Vehicles
			nodes = append(nodes, Node{
				ID:      fmt.Sprintf("lane%d-%c%d", lane+1, 'a'+group, i%r.Vehicles+1),
				Pos:     sim.Point{X: float64(float64(i)*r.Spacing) + float64(float64(group)*r.Gap), Y: float64(lane) * r.LaneWidth},
				Heading: 90, Length: carLength, Width: carWidth, Height: carHeight,
			})
		}
	}
	return standing(nodes, nil), nil
}
