package engine

import "github.com/v2xbridge/v2xbridge/internal/config/scenario"

// LightFinder is a Service that knows where the traffic lights are.
type LightFinder interface {
	Lights() []scenario.Place
}

// places returns the nodes that a group puts on the map.
func (r *run) places(g *scenario.Group) (places []scenario.Place) {
	if !g.AtLights {
		return g.At
	}
	for _, s := range r.services {
		if finder, ok := s.(LightFinder); ok {
			places = finder.Lights()
		}
	}
	for i := range places {
		places[i].ID = g.Name + "." + places[i].ID
	}
	if len(places) == 0 {
		r.note("group " + g.Name + " has no nodes: at_lights needs live SUMO with traffic lights, and an application that reads the road")
	}
	return places
}
