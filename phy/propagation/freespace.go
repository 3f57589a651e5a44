package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/sim"
)

var freeSpaceModel = sim.Model[Model]{
	Name:     "free-space",
	Summary:  "One direct ray: 20 dB more for ten times the distance",
	Source:   "Friis, Proc. IRE 34(5), 1946",
	Defaults: freeSpace{},
}

type freeSpace struct{}

func (freeSpace) Loss(l Link) sim.DB { return passive(friis(l.direct(), l.wavelength())) }

func friis(distance, wavelength float64) float64 { return 20 * lg(4*math.Pi*distance/wavelength) }
