package propagation

import "github.com/v2xbridge/v2xbridge/sim"

var winnerModel = sim.Model[Model]{
	Name:     "winner-b1",
	Title:    "WINNER+ B1",
	Summary:  "Urban micro-cell in line of sight, with a breakpoint",
	Source:   "WINNER+ B1, as used by Sepulcre et al., IEEE TVT 71(1), 2022",
	Defaults: winner{EnvironmentHeight: 0.5},
}

type winner struct {
	EnvironmentHeight float64 `key:"environment_height_m" min:"0" max:"10" doc:"taken off each antenna's height, down to 0.1 m"`
}

func (w winner) Loss(l Link) sim.DB {
	d, ghz := max(l.Distance, 3), l.FrequencyMHz/1000
	heights := max(l.TxHeight-w.EnvironmentHeight, 0.1) * max(l.RxHeight-w.EnvironmentHeight, 0.1)
	loss := 22.7*lg(d) + 27 + 20*lg(ghz)
	if breakpoint := 4 * heights / l.wavelength(); d >= breakpoint {
		loss = 40*lg(d) + 7.56 - 17.3*lg(heights) + 2.7*lg(ghz)
	}
	return passive(max(loss, 20*lg(d)+46.4+20*lg(ghz/5))) // never less than in free space
}
