package mobility

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/sim"
	"github.com/v2xbridge/v2xbridge/traci"
)

// Navigator is a Source that knows where its vehicles are going.
type Navigator interface {
	// Route returns a vehicle's whole route, with the part behind it, as the centre
	// line of the kerb lanes. It is nil when there is none. The caller must not change it.
	Route(id string) []sim.Point
}

func (l *live) Route(id string) []sim.Point {
	if l.err != nil || l.await() != nil {
		return nil
	}
	route, _ := l.fleet.route(id) // a failure breaks the client, and Next reports that
	return route
}

func (f *fleet) route(id string) ([]sim.Point, error) {
	m := f.byName[id]
	if m == nil || m.Person {
		return nil, nil
	}
	replies, err := f.client.Do(traci.Get(traci.Vehicle, m.sumoID.id, traci.RouteEdges))
	if err != nil {
		return nil, err
	}
	edges := replies[0].Value.Strings()
	if slices.Equal(edges, m.edges) {
		return m.route, nil
	}
	shapes := make([]traci.Command, len(edges))
	for i, edge := range edges {
		shapes[i] = traci.Get(traci.Lane, edge+"_0", traci.Shape)
	}
	if replies, err = f.client.Do(shapes...); err != nil {
		return nil, err
	}
	m.edges, m.route = edges, nil
	for _, r := range replies {
		for _, p := range r.Value.Points() {
			m.route = append(m.route, sim.Point(p))
		}
	}
	return m.route, nil
}
