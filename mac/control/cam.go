package control

import (
	"errors"
	"math"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

var camModel = sim.Model[PeriodModel]{
	Name:     "cam",
	Summary:  "A beacon when heading, position or speed has changed enough, and at least one a second",
	Source:   "ETSI EN 302 637-2, clause 6.1.3",
	Defaults: cam{Heading: 4, Distance: 4, Speed: 0.5, Repeats: 3, CheckEvery: camShortest, DCC: fixedPeriod{Every: camShortest}},
}

// T_GenCamMin and T_GenCamMax.
const (
	camShortest = 100 * time.Millisecond
	camLongest  = time.Second
)

type cam struct {
	Heading    float64     `key:"heading_deg" min:"0" max:"180" doc:"a larger change of heading triggers a beacon"`
	Distance   float64     `key:"distance_m" min:"0" max:"10000" doc:"a larger change of position triggers a beacon"`
	Speed      float64     `key:"speed_mps" min:"0" max:"1000" doc:"a larger change of speed triggers a beacon"`
	Repeats    int         `key:"repeats" min:"1" max:"100" doc:"N_GenCam: beacons that keep the pace of a triggered one"`
	CheckEvery sim.Time    `key:"check_every" min:"1ms" max:"100ms" doc:"T_CheckCamGen: how often the triggers are checked"`
	DCC        PeriodModel `key:"dcc" doc:"sets the least time between beacons: fixed, dcc-reactive or dcc-adaptive"`
}

func (c cam) Check() error {
	switch c.DCC.(type) {
	case fixedPeriod, reactive, adaptive:
		return nil
	}
	return errors.New("dcc: use fixed, dcc-reactive or dcc-adaptive")
}

// Unsynchronised answers for its congestion control.
func (c cam) Unsynchronised() bool {
	r, ok := c.DCC.(reactive)
	return ok && r.Unsynchronised()
}

func (c cam) NewPeriod(n Node) Period {
	return &camPeriod{cam: c, node: n, dcc: c.DCC.NewPeriod(n), interval: camLongest}
}

type camPeriod struct {
	cam
	node     Node
	dcc      Period   // only asked for its period
	interval sim.Time // T_GenCam
	repeated int

	started bool
	sentAt  sim.Time
	sent    Motion
}

func (p *camPeriod) Sample() bool {
	if s, ok := p.dcc.(Sampler); ok {
		s.Sample()
	}
	return false
}

// least is T_GenCam_Dcc.
func (p *camPeriod) least() sim.Time { return clamp(p.dcc.Period(), camShortest, camLongest) }

func (p *camPeriod) Period() sim.Time { return max(p.interval, p.least()) }

func (p *camPeriod) Poll() (bool, sim.Time) {
	now, m := p.node.Now(), p.node.Motion()
	switch elapsed := now - p.sentAt; {
	case !p.started:
		p.started = true
	case elapsed < p.least():
		return false, p.CheckEvery
	case p.changed(m): // condition 1
		p.interval, p.repeated = min(elapsed, camLongest), 0
	case elapsed >= p.interval: // condition 2
		p.repeated++
		if p.repeated >= p.Repeats {
			p.interval = camLongest
		}
	default:
		return false, p.CheckEvery
	}
	p.sentAt, p.sent = now, m
	return true, p.CheckEvery
}

func (p *camPeriod) changed(m Motion) bool {
	return math.Abs(math.Remainder(m.Heading-p.sent.Heading, 360)) > p.Heading ||
		m.Pos.Distance(p.sent.Pos) > p.Distance ||
		math.Abs(m.Speed-p.sent.Speed) > p.Speed
}
