package control

import (
	"cmp"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

var adaptiveModel = sim.Model[PeriodModel]{
	Name:    "dcc-adaptive",
	Summary: "Linear control of each node's share of the channel towards a target load",
	Source:  "ETSI TS 102 687 V1.2.1, adaptive approach (LIMERIC) and annex B",
	Defaults: adaptive{
		Target: 0.68, Alpha: 0.016, Beta: 0.0012, MinShare: 0.0006, MaxShare: 0.03, MaxRise: 0.0005, MaxFall: 0.00025,
		Shortest: 25 * time.Millisecond, Longest: time.Second,
	},
}

type adaptive struct {
	Target   float64  `key:"target_busy_ratio" min:"0" max:"1" doc:"CBR_target; the load settles somewhat below it"`
	Alpha    float64  `key:"alpha" min:"0" max:"1" doc:"α: the part of its share that a node gives up at each update"`
	Beta     float64  `key:"beta" min:"0" max:"1" doc:"β: the gain on the distance from the target"`
	MinShare float64  `key:"min_share" min:"1e-6" max:"1" doc:"δ_min: the least share of time that a node may send"`
	MaxShare float64  `key:"max_share" min:"1e-6" max:"1" doc:"δ_max: the greatest share"`
	MaxRise  float64  `key:"max_rise" min:"0" max:"1" doc:"G+_max: the greatest step up"`
	MaxFall  float64  `key:"max_fall" min:"0" max:"1" doc:"G−_max, without its sign: the greatest step down"`
	Shortest sim.Time `key:"shortest" min:"1ms" max:"1h" doc:"the shortest period; 100ms models an application that wants no more than 10 Hz"`
	Longest  sim.Time `key:"longest" min:"1ms" max:"1h" doc:"the longest period"`
}

func (a adaptive) Check() error {
	return cmp.Or(notLess("max_share", a.MaxShare, "min_share", a.MinShare), notLess("longest", a.Longest, "shortest", a.Shortest))
}

func (a adaptive) NewPeriod(n Node) Period {
	return &adaptivePeriod{adaptive: a, node: n, share: (a.MinShare + a.MaxShare) / 2}
}

type adaptivePeriod struct {
	adaptive
	node    Node
	share   float64 // δ
	load    float64 // CBR_ITS-S
	earlier float64 // the first sample of a pair
	samples int

	// The gate closed at the last beacon, and opens for the next. Both are 0 before the first.
	closed, opens sim.Time
}

// Sample updates δ at every second sample, which is every 200 ms.
func (p *adaptivePeriod) Sample() bool {
	busy := p.node.BusyRatio()
	p.samples++
	if p.samples%2 == 1 {
		p.earlier = busy
		return false
	}
	mean := (p.earlier + busy) / 2
	if p.samples == 2 {
		p.load = mean
	} else {
		p.load = blend(p.load, mean, 0.5)
	}
	offset := clamp(p.Beta*(p.Target-p.load), -p.MaxFall, p.MaxRise)
	before := p.share
	p.share = clamp(float64((1-p.Alpha)*p.share)+offset, p.MinShare, p.MaxShare)

	now := p.node.Now()
	if p.share == before || p.opens <= now {
		return false
	}
	// Equation B.2: the rest of the wait follows the new δ, which keeps the nodes out of step.
	rest := float64(p.opens-now) / float64(p.opens-p.closed)
	p.opens = p.closed + clamp(now-p.closed+sim.Time(rest*p.gap()), p.Shortest, p.Longest)
	return true
}

// gap is T_on/δ, in nanoseconds.
func (p *adaptivePeriod) gap() float64 { return float64(p.node.Airtime()) / p.share }

// Period is equation B.1.
func (p *adaptivePeriod) Period() sim.Time { return clamp(sim.Time(p.gap()), p.Shortest, p.Longest) }

func (p *adaptivePeriod) Poll() (bool, sim.Time) {
	now := p.node.Now()
	send := now >= p.opens
	if send {
		p.closed, p.opens = now, now+p.Period()
	}
	return send, p.opens - now
}
