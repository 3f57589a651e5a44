package control

import (
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

var crcpModel = sim.Model[PeriodModel]{
	Name:    "crcp",
	Summary: "An interval that doubles while collisions and load are high, and shrinks otherwise",
	Source:  "Collision Ratio Control Protocol (Fujiki et al., ITSC 2007); not checked against the paper, and the thresholds and bounds are our choice",
	Defaults: crcp{
		CollisionRatio: 0.1, BusyRatio: 0.3, Step: time.Second,
		Shortest: 500 * time.Millisecond, Longest: 8 * time.Second, Within: 100, Window: 10 * time.Second,
	},
}

type crcp struct {
	CollisionRatio float64  `key:"collision_ratio" min:"0" max:"1" doc:"the share of lost messages above which the interval may double"`
	BusyRatio      float64  `key:"busy_ratio" min:"0" max:"1" doc:"the channel use above which the interval may double"`
	Step           sim.Time `key:"step" min:"1ms" max:"1h" doc:"by how much the interval shrinks otherwise"`
	Shortest       sim.Time `key:"shortest" min:"1ms" max:"1h" doc:"the shortest interval, and the first"`
	Longest        sim.Time `key:"longest" min:"1ms" max:"1h" doc:"the longest interval"`
	Within         float64  `key:"within_m" min:"1" max:"100000" doc:"messages lost from senders this close count as collisions"`
	Window         sim.Time `key:"window" min:"1s" max:"1h" doc:"the time over which lost messages are counted"`
}

func (c crcp) Check() error { return notLess("longest", c.Longest, "shortest", c.Shortest) }

func (c crcp) NewPeriod(n Node) Period {
	return &crcpPeriod{crcp: c, neighbours: newNeighbours(n, c.Within, c.Window), interval: c.Shortest}
}

type crcpPeriod struct {
	crcp
	*neighbours
	interval sim.Time
	busy     float64 // sum of the samples since the interval was last set
	samples  int
}

func (p *crcpPeriod) Sample() bool {
	p.busy += p.node.BusyRatio()
	p.samples++
	return false
}

func (p *crcpPeriod) Period() sim.Time { return p.interval }

func (p *crcpPeriod) Poll() (bool, sim.Time) {
	if p.samples == 0 {
		return true, p.interval
	}
	if p.lossRatio() > p.CollisionRatio && p.busy/float64(p.samples) > p.BusyRatio {
		p.interval = min(2*p.interval, p.Longest)
	} else {
		p.interval = max(p.interval-p.Step, p.Shortest)
	}
	p.busy, p.samples = 0, 0
	return true, p.interval
}
