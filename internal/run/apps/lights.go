package apps

import "github.com/v2xbridge/v2xbridge/internal/config/scenario"

// Lights implements engine.LightFinder.
func (v *service) Lights() (places []scenario.Place) {
	if v.sumo != nil {
		for id, pos := range v.sumo.Places() {
			places = append(places, scenario.Place{ID: id, X: pos.X, Y: pos.Y})
		}
	}
	return places
}
