package sensor

import (
	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Nearby returns the other bodies within a distance of the node own, nearest first, whatever hides them.
func (s *Scene) Nearby(own mobility.Node, metres float64, now sim.Time) (all []app.Object) {
	s.gather(own, metres, now)
	for i := range s.near {
		if s.near[i].Distance <= metres {
			all = append(all, s.near[i].Object)
		}
	}
	return all
}
