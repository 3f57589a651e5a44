package control

import (
	"time"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

var rmdpModel = sim.Model[PeriodModel]{
	Name:     "rmdp",
	Summary:  "An interval that grows with the messages received, up to silence",
	Source:   "Received Message Dependent Protocol, equation 1 of the emergency-dissemination paper",
	Defaults: rmdp{Alpha: 140 * time.Millisecond, Beta: 0.06, Window: 30 * time.Second, Gamma: "rate"},
}

type rmdp struct {
	Alpha  sim.Time `key:"alpha" min:"1ms" max:"1h" doc:"α in T = α / (1 − β·γ): the interval of a node that hears nothing"`
	Beta   float64  `key:"beta" min:"0" max:"10" doc:"β; a node is silent while β·γ ≥ 1"`
	Window sim.Time `key:"window" min:"1s" max:"1h" doc:"the time over which received messages are counted"`
	Gamma  string   `key:"gamma" oneof:"rate,count" doc:"γ is the messages a second, which fits the paper's results, or their number, as its text says"`
}

// rmdpLongest stands for an interval too long to matter, and for silence.
const rmdpLongest = 24 * time.Hour

func (r rmdp) NewPeriod(n Node) Period {
	return &rmdpPeriod{rmdp: r, node: n, received: newWindow(n.Now(), r.Window)}
}

type rmdpPeriod struct {
	rmdp
	node     Node
	received window
	started  bool
	last     sim.Time // when it last sent
}

func (p *rmdpPeriod) Heard(mac.Address, *Beacon) { p.received.add(p.node.Now(), 1) }

// interval is equation 1.
func (p *rmdpPeriod) interval() sim.Time {
	count, span := p.received.sum(p.node.Now())
	gamma := float64(count)
	if p.Gamma == "rate" {
		// A node that has only just joined must not take its first message for a flood.
		gamma /= max(span, time.Second).Seconds()
	}
	free := max(1-float64(p.Beta*gamma), 0)
	return sim.Time(min(float64(p.Alpha)/free, float64(rmdpLongest)))
}

func (p *rmdpPeriod) Period() sim.Time { return min(p.interval(), max(p.Window, p.Alpha)) }

// Poll works the interval out afresh at least once every α, so that a long wait ends when its cause does.
func (p *rmdpPeriod) Poll() (bool, sim.Time) {
	now, interval := p.node.Now(), p.interval()
	send := interval < rmdpLongest && (!p.started || now >= p.last+interval)
	if send {
		p.started, p.last = true, now
	}
	if left := p.last + interval - now; left > 0 {
		return send, min(left, p.Alpha)
	}
	return send, p.Alpha
}
