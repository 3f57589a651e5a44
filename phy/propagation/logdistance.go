package propagation

import "github.com/v2xbridge/v2xbridge/sim"

var logDistanceModel = sim.Model[Model]{
	Name:     "log-distance",
	Phrase:   "exponent {exponent}, {loss_at_1m_db} dB at 1 m",
	Summary:  "A loss at 1 m that grows with a power of the distance",
	Source:   "as LogDistancePropagationLossModel of ns-3",
	Defaults: logDistance{Exponent: 2.3, LossAt1m: 47.86},
}

type logDistance struct {
	Exponent float64 `key:"exponent" min:"1" max:"10" doc:"the power of the distance; 2 is free space"`
	LossAt1m sim.DB  `key:"loss_at_1m_db" min:"0" max:"200" doc:"loss at 1 m and closer; the default is free space at 5.9 GHz, and does not follow the frequency"`
}

func (m logDistance) Loss(l Link) sim.DB {
	return m.LossAt1m + sim.DB(10*m.Exponent*lg(max(l.direct(), 1)))
}
