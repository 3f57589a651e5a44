package control

import (
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

var asv3Model = sim.Model[PeriodModel]{
	Name:     "asv3",
	Summary:  "A period by speed, from 100 ms at 100 km/h to 1.2 s below 10 km/h",
	Source:   "Japan's ASV-3 project, as in table 1 of Tadokoro et al.",
	Defaults: asv3{},
}

type asv3 struct{}

func (asv3) NewPeriod(n Node) Period { return asv3Period{n} }

type asv3Period struct{ node Node }

func (a asv3Period) Period() sim.Time {
	switch m := a.node.Motion(); {
	case m.reaches(100):
		return 100 * time.Millisecond
	case m.reaches(80):
		return 120 * time.Millisecond
	case m.reaches(60):
		return 150 * time.Millisecond
	case m.reaches(40):
		return 200 * time.Millisecond
	case m.reaches(20):
		return 300 * time.Millisecond
	case m.reaches(10):
		return 600 * time.Millisecond
	}
	return 1200 * time.Millisecond
}

func (a asv3Period) Poll() (bool, sim.Time) { return true, a.Period() }
