package mobility

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/sim"
)

// grid stands vehicles on the streets. Two may overlap where streets cross.
type grid struct {
	Streets  streets  `key:",inline"`
	Crowd    crowd    `key:",inline"`
	Ordinary *float64 `key:"ordinary_per_lane_km" min:"0" max:"166" doc:"density on the ordinary streets; vehicles or vehicles_per_lane_km is then for the wide ones alone"`
}

var defaultGrid = grid{Streets: defaultStreets, Crowd: crowd{Vehicles: 300}}

func (g grid) Check() error {
	if err := g.Streets.check(); err != nil {
		return err
	}
	if g.Ordinary == nil {
		return g.Crowd.check(g.Streets.lanes())
	}
	wide, ordinary := g.Streets.lanesByWidth()
	if len(wide) == 0 {
		return errors.New("ordinary_per_lane_km: there are no wide streets; use vehicles_per_lane_km")
	}
	if n, room := g.onOrdinary().count(ordinary), min(placesOn(ordinary).total(), limits.Nodes-g.Crowd.count(wide)); n > max(room, 0) {
		return fmt.Errorf("ordinary_per_lane_km: %d vehicles do not fit; there is room for %d", n, max(room, 0))
	}
	return g.Crowd.check(wide)
}

func (g grid) onOrdinary() crowd { return crowd{Density: *g.Ordinary} }

func (g grid) Open(_ context.Context, env Env) (Source, error) {
	key := sim.Key(env.Seed).With("grid")
	if g.Ordinary == nil {
		return standing(g.Crowd.place(g.Streets.lanes(), key), g.Streets.surroundings), nil
	}
	wide, ordinary := g.Streets.lanesByWidth()
	nodes := append(g.Crowd.place(wide, key), g.onOrdinary().place(ordinary, key.With("ordinary"))...)
	for i := range nodes {
		nodes[i].ID = "v" + strconv.Itoa(i)
	}
	return standing(nodes, g.Streets.surroundings), nil
}

// streets is a square grid with crossings at multiples of the spacing from (0, 0).
// Traffic keeps right. The defaults but for the size are those of Tadokoro et al.
type streets struct {
	Size      float64 `key:"size_m" min:"20" max:"1e5" doc:"side of the square, a multiple of spacing_m"`
	Spacing   float64 `key:"spacing_m" min:"20" max:"1e4" doc:"distance between streets"`
	Lanes     int     `key:"lanes" min:"1" max:"8" doc:"lanes each way on an ordinary street"`
	WideEvery float64 `key:"wide_every_m" min:"0" max:"1e5" doc:"streets at multiples of this are wide; 0 for none"`
	WideLanes []int   `key:"wide_lanes" min:"1" max:"8" needs:"wide_every_m!=0" doc:"lanes each way on the wide streets, in turn"`
	Pavement  float64 `key:"pavement_m" min:"0" max:"100" doc:"distance from the kerb to the buildings"`
}

var defaultStreets = streets{Size: 400, Spacing: 50, Lanes: 1, WideEvery: 200, WideLanes: []int{3, 2}, Pavement: 1.5}

const maxBlocks = 500 // along a side

// multiple returns how many times unit goes into x, and whether it goes exactly.
func multiple(x, unit float64) (int, bool) {
	n := math.Round(x / unit)
	return int(n), math.Abs(x/unit-n) < 1e-9
}

func (s streets) check() error {
	switch n, exact := multiple(s.Size, s.Spacing); {
	case !exact:
		return fmt.Errorf("size_m: %g is not a multiple of spacing_m, %g", s.Size, s.Spacing)
	case n > maxBlocks:
		return fmt.Errorf("size_m: that is %d blocks a side, and the limit is %d", n, maxBlocks)
	case s.WideEvery > 0 && len(s.WideLanes) == 0:
		return errors.New("wide_lanes: the list is empty; set wide_every_m to 0 for no wide streets")
	}
	for i := range s.blocks() {
		if s.kerb(i)+s.kerb(i+1)+2*s.Pavement >= s.Spacing {
			return fmt.Errorf("spacing_m: %g leaves no room between the streets and their pavements", s.Spacing)
		}
	}
	return nil
}

func (s streets) blocks() int {
	n, _ := multiple(s.Size, s.Spacing)
	return n
}

// at returns the coordinate of the middle of street i, which holds along both axes.
func (s streets) at(i int) float64 { return float64(float64(i) * s.Spacing) }

// lanesOf returns the lanes each way of street i.
func (s streets) lanesOf(i int) int {
	if s.WideEvery > 0 {
		if n, wide := multiple(s.at(i), s.WideEvery); wide {
			return s.WideLanes[n%len(s.WideLanes)]
		}
	}
	return s.Lanes
}

// kerb returns half the width of street i.
func (s streets) kerb(i int) float64 { return float64(float64(s.lanesOf(i)) * laneWidth) }

// lanes returns every lane, from one side of the grid to the other.
func (s streets) lanes() (lanes []Road) {
	for i := range s.blocks() + 1 {
		lanes = append(lanes, s.lanesAt(i)...)
	}
	return lanes
}

// lanesByWidth returns the lanes of the wide streets, and those of the others.
func (s streets) lanesByWidth() (wide, ordinary []Road) {
	for i := range s.blocks() + 1 {
		if _, exact := multiple(s.at(i), s.WideEvery); s.WideEvery > 0 && exact {
			wide = append(wide, s.lanesAt(i)...)
		} else {
			ordinary = append(ordinary, s.lanesAt(i)...)
		}
	}
	return wide, ordinary
}

// lanesAt returns the lanes of street i, along both axes.
func (s streets) lanesAt(i int) (lanes []Road) {
	for lane := range s.lanesOf(i) {
		offset := float64((float64(lane) + 0.5) * laneWidth)
		low, high := s.at(i)-offset, s.at(i)+offset
		for _, shape := range [][]sim.Point{
			{{X: 0, Y: low}, {X: s.Size, Y: low}}, {{X: s.Size, Y: high}, {X: 0, Y: high}},
			{{X: high, Y: 0}, {X: high, Y: s.Size}}, {{X: low, Y: s.Size}, {X: low, Y: 0}},
		} {
			lanes = append(lanes, Road{Shape: shape, Width: laneWidth})
		}
	}
	return lanes
}

// surroundings returns the lanes, and each block as one building.
func (s streets) surroundings() (*Map, error) {
	m := &Map{Roads: s.lanes()}
	walls := func(i int) (low, high float64) {
		return s.at(i) + s.kerb(i) + s.Pavement, s.at(i+1) - s.kerb(i+1) - s.Pavement
	}
	for i := range s.blocks() {
		for j := range s.blocks() {
			west, east := walls(i)
			south, north := walls(j)
			m.Buildings = append(m.Buildings, []sim.Point{{X: west, Y: south}, {X: east, Y: south}, {X: east, Y: north}, {X: west, Y: north}})
		}
	}
	return m, nil
}
