package engine

import (
	"fmt"
	"slices"
	"sync"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/mobility"
)

// applyOrigin gives the scenario's origin to a map without a projection, or to an empty one if there is no map.
func (r *run) applyOrigin() {
	origin, load := r.scenario.Origin, r.info.Map
	if origin == nil {
		return
	}
	r.info.Map = sync.OnceValues(func() (*mobility.Map, error) {
		var m mobility.Map
		if load != nil {
			loaded, err := load()
			if err != nil {
				return nil, err
			}
			m = *loaded
		}
		if m.LonLat == nil {
			m.LonLat = origin.LonLat()
		} else {
			r.options.Warn("origin is not used, as the map has a projection of its own")
		}
		return &m, nil
	})
}

// findPlaces turns the places of the run's groups into plain metres.
func (r *run) findPlaces() error {
	for i := range r.groups {
		places := slices.Clone(r.groups[i].At) // the scenario keeps them as they were given
		for k, p := range places {
			at, err := p.On(r.info.Map, fmt.Sprintf("groups.%d.at.%d", i, k))
			if err != nil {
				return err
			}
			places[k] = scenario.Place{ID: p.ID, X: at.X, Y: at.Y, Heading: p.Heading}
		}
		r.groups[i].At = places
	}
	return nil
}

// places returns the nodes that a group puts on the map.
func (r *run) places(g *scenario.Group) []scenario.Place {
	if !g.AtLights {
		return g.At
	}
	places := r.layers.Lights()
	for i := range places {
		places[i].ID = g.Name + "." + places[i].ID
	}
	if len(places) == 0 {
		r.note("group " + g.Name + " has no nodes: at_lights needs live SUMO with traffic lights, and an application that reads the road")
	}
	return places
}
