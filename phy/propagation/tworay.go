package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/sim"
)

var twoRayModel = sim.Model[Model]{
	Name:     "two-ray",
	Summary:  "A direct ray and one reflected by the road, with their interference",
	Source:   "Sommer, Joerer and Dressler, IEEE VNC 2012",
	Defaults: twoRay{Permittivity: 1.02},
}

type twoRay struct {
	Permittivity float64 `key:"permittivity" min:"1" max:"100" doc:"the relative permittivity of the road"`
}

func (t twoRay) Loss(l Link) sim.DB {
	direct, reflected := l.direct(), math.Hypot(l.Distance, l.TxHeight+l.RxHeight)
	sin, cos := (l.TxHeight+l.RxHeight)/reflected, l.Distance/reflected
	z := math.Sqrt(t.Permittivity - square(cos))
	gamma := (sin - z) / (sin + z)
	phase := 2 * math.Pi * (reflected - direct) / l.wavelength()
	return passive(friis(direct, l.wavelength()) - 10*lg(1+square(gamma)+2*gamma*math.Cos(phase)))
}
