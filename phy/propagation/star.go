package propagation

import "github.com/v2xbridge/v2xbridge/sim"

var starModel = sim.Model[Model]{
	Name:     "star",
	Summary:  "City blocks: a long reach along streets and a short one round corners",
	Source:   "a stand-in from ITU-R P.1411 for the star-shaped model of Tadokoro et al.",
	Defaults: star{Range: 210, Budget: 97, Streets: defaultStreets("auto")},
}

type star struct {
	Range   float64 `key:"range_m" min:"1" max:"100000" doc:"distance along a street at which the loss between 1.5 m antennas is budget_db"`
	Budget  sim.DB  `key:"budget_db" min:"0" max:"250" doc:"the loss at range_m; the default is from 20 dBm down to −77 dBm"`
	Streets streets `key:",inline"`
}

// starSight is the law along a street, before its offset.
var starSight = p1411{Bound: "median"}

func (s star) Check() error { return s.Streets.check() }

func (s star) Loss(l Link) sim.DB {
	atRange := starSight.sight(Link{FrequencyMHz: l.FrequencyMHz, Distance: s.Range, TxHeight: 1.5, RxHeight: 1.5})
	return lossOf(starSight.sight(l) / atRange / s.Budget.Linear())
}

func (s star) Place(site Site) (Shadow, error) { return starSight.corners(site, s.Streets, true) }
