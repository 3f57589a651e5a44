package mobility

import (
	"fmt"
	"math"
	"sort"
	"strconv"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/sim"
)

// The body of SUMO's default car, and the widths of a lane and of a car's place in it, in metres.
const (
	carLength, carWidth, carHeight = 5.0, 1.8, 1.5

	laneWidth = 3.5
	carPlace  = carLength + 1
)

// crowd says how many vehicles there are on some straight lanes.
type crowd struct {
	Vehicles int     `key:"vehicles" min:"1" max:"1e6" needs:"vehicles_per_lane_km=0" doc:"number of vehicles"`
	Density  float64 `key:"vehicles_per_lane_km" min:"0" max:"166" doc:"density; above 0 it takes the place of vehicles"`
}

func laneLength(r Road) float64 { return r.Shape[0].Distance(r.Shape[1]) }

func (c crowd) count(lanes []Road) int {
	if c.Density == 0 {
		return c.Vehicles
	}
	metres := 0.0
	for _, lane := range lanes {
		metres += laneLength(lane)
	}
	return max(1, int(math.Round(c.Density*metres/1000)))
}

// fits reports an error if the crowd is greater than room.
func (c crowd) fits(lanes []Road, room int) error {
	key, n := "vehicles", c.count(lanes)
	if c.Density > 0 {
		key = "vehicles_per_lane_km"
	}
	switch {
	case n > limits.Nodes:
		return fmt.Errorf("%s: that is %d vehicles, and the limit is %d", key, n, limits.Nodes)
	case n > room:
		return fmt.Errorf("%s: %d vehicles do not fit; the lanes hold %d", key, n, room)
	}
	return nil
}

func (c crowd) check(lanes []Road) error { return c.fits(lanes, placesOn(lanes).total()) }

// place stands the vehicles at random along the lanes, none touching the next.
func (c crowd) place(lanes []Road, key sim.Key) []Node {
	room := placesOn(lanes)
	spots := room.draw(c.count(lanes), key)
	nodes := make([]Node, len(spots))
	for i, spot := range spots {
		lane := lanes[spot.lane]
		way := lane.Shape[1].Sub(lane.Shape[0])
		play := 1 - carLength*float64(spot.of)/laneLength(lane)
		along := (float64(spot.index+1) - float64(play*key.With("play").At(uint64(i)).Uniform())) / float64(spot.of)
		nodes[i] = Node{
			ID: "v" + strconv.Itoa(i), Pos: lane.Shape[0].Add(way.Scale(along)), Heading: way.Heading(),
			Length: carLength, Width: carWidth, Height: carHeight,
		}
	}
	return nodes
}

// places numbers the places for vehicles: element i is the count on lanes 0 to i.
type places []int

func placesOn(lanes []Road) (p places) {
	for _, lane := range lanes {
		p = append(p, p.total()+int(laneLength(lane)/carPlace))
	}
	return p
}

func (p places) total() int {
	if len(p) == 0 {
		return 0
	}
	return p[len(p)-1]
}

// spot is one of the places on a lane.
type spot struct{ lane, index, of int }

// draw picks n different places. One more vehicle moves none of the others.
func (p places) draw(n int, key sim.Key) []spot {
	random := key.With("place").Stream()
	taken := make(map[int]bool, n)
	spots := make([]spot, 0, n)
	for len(spots) < min(n, p.total()) {
		if place := random.IntN(p.total()); !taken[place] {
			taken[place] = true
			lane := sort.SearchInts(p, place+1)
			first := p[:lane].total()
			spots = append(spots, spot{lane, place - first, p[lane] - first})
		}
	}
	return spots
}
