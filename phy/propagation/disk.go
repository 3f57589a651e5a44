package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/sim"
)

var diskModel = sim.Model[Model]{
	Name:     "disk",
	Summary:  "No loss within a range, and no signal beyond it",
	Defaults: disk{Range: 300},
}

type disk struct {
	Range float64 `key:"range_m" min:"1" max:"100000" doc:"the greatest distance along the ground at which a signal arrives"`
}

func (d disk) Loss(l Link) sim.DB {
	if l.Distance <= d.Range {
		return 0
	}
	return sim.DB(math.Inf(1))
}
