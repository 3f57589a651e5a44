package control

import (
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

var vamModel = sim.Model[PeriodModel]{
	Name:     "vam",
	Summary:  "A beacon when heading, position or speed has changed enough, and at least one in five seconds",
	Source:   "ETSI TS 103 300-3, clause 6.4.1, without the rules for nearby stations and clusters",
	Defaults: vam{Heading: 4, Distance: 4, Speed: 0.5, Longest: 5 * time.Second},
}

type vam struct {
	Heading  float64  `key:"heading_deg" min:"0" max:"180" doc:"a larger change of heading triggers a beacon"`
	Distance float64  `key:"distance_m" min:"0" max:"10000" doc:"a larger change of position triggers a beacon"`
	Speed    float64  `key:"speed_mps" min:"0" max:"1000" doc:"a larger change of speed triggers a beacon"`
	Longest  sim.Time `key:"longest" min:"100ms" max:"1h" doc:"T_GenVamMax: the longest time between beacons"`
}

// NewPeriod returns a CAM's controller that does not keep up the pace of a triggered beacon.
func (v vam) NewPeriod(n Node) Period {
	triggers := cam{Heading: v.Heading, Distance: v.Distance, Speed: v.Speed}
	return &vamPeriod{camPeriod{cam: triggers, node: n, interval: camLongest}, v.Longest}
}

type vamPeriod struct {
	last    camPeriod
	longest sim.Time
}

// Period returns the last time between two beacons.
func (p *vamPeriod) Period() sim.Time { return p.last.interval }

func (p *vamPeriod) Poll() (bool, sim.Time) {
	last := &p.last
	now, m := last.node.Now(), last.node.Motion()
	if last.started && now-last.sentAt < p.longest && !last.changed(m) {
		return false, camShortest
	}
	if last.started {
		last.interval = max(now-last.sentAt, camShortest)
	}
	last.started, last.sentAt, last.sent = true, now, m
	return true, camShortest
}
