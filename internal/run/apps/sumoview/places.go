package sumoview

import (
	"iter"

	"github.com/v2xbridge/v2xbridge/sim"
)

// Places yields each traffic light that controls a lane, in the order of ids, and where it is.
func (v *View) Places() iter.Seq2[string, sim.Point] {
	return func(yield func(string, sim.Point) bool) {
		for _, l := range v.lights {
			if len(l.links) > 0 && !yield(l.id, l.pos) {
				return
			}
		}
	}
}
