package control

import (
	"errors"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

var trcModel = sim.Model[PeriodModel]{
	Name:     "trc",
	Summary:  "Power-of-two periods set by slot use and speed, and quick retransmission; needs mac dtdma",
	Source:   "Tadokoro et al., Decentralized TDMA Protocol with Transmission Period Control, section 4",
	Defaults: trcSettings{Low: 0.10, High: 0.30, Retry: 1, Distance: 5, Longest: 16, Start: "longest", Speed: "at-beacons"},
}

type trcSettings struct {
	Low      float64 `key:"slot_use_low" min:"0" max:"1" doc:"ξL: below this slot use the period is halved"`
	High     float64 `key:"slot_use_high" min:"0" max:"1" doc:"ξH: above it the period is doubled"`
	Retry    int     `key:"retry_frames" min:"1" max:"16" doc:"T_E, in frames: the time within which a failure is followed by another beacon"`
	Distance float64 `key:"update_distance_m" min:"0.1" max:"1000" doc:"travel within which a beacon must arrive even after one failure"`
	Longest  int     `key:"longest_frames" oneof:"1,2,4,8,16" doc:"the period of a standing vehicle at most, in frames"`
	Start    string  `key:"start" oneof:"longest,shortest" doc:"the first period; the paper names none"`
	Speed    string  `key:"check_speed" oneof:"at-beacons,always" doc:"when the speed limits the period: as it is set, which is the paper's rule, or every 100 ms while it runs"`
}

func (s trcSettings) Check() error {
	if s.High < s.Low {
		return errors.New("slot_use_high: must not be below slot_use_low")
	}
	return nil
}

// NeedsSlotFeedback makes a scenario refuse it with a MAC that gives none.
func (trcSettings) NeedsSlotFeedback() {}

func (s trcSettings) NewPeriod(n Node) Period {
	t := &trc{trcSettings: s, node: n}
	t.Begin(100 * time.Millisecond)
	if s.Speed == "always" {
		return &watchfulTRC{trc: t, polled: n.Now()}
	}
	return t
}

// trc implements mac.Steered.
type trc struct {
	trcSettings
	node   Node
	frame  sim.Time // T_F
	frames int      // T_S / T_F
}

func (t *trc) Begin(frame sim.Time) {
	t.frame, t.frames = frame, 1
	if t.Start == "longest" {
		t.frames = t.bounded(t.Longest)
	}
}

// Succeeded is figure 8.
func (t *trc) Succeeded(slotUse float64) {
	switch {
	case slotUse > t.High:
		t.frames = min(2*t.frames, t.Longest)
	case slotUse < t.Low:
		t.frames = max(t.frames/2, 1)
	}
	t.frames = t.bounded(t.frames)
}

// bounded applies equation 1: T_S + T_F + T_E takes less than the update distance.
// At the very speeds of table 1 the shorter period holds, as it does there.
func (t *trc) bounded(frames int) int {
	speed := t.node.Motion().Speed
	for frames > 1 && speed*(sim.Time(frames+1)*t.frame+t.Retry()).Seconds() >= t.Distance*(1-1e-9) {
		frames /= 2
	}
	return frames
}

func (t *trc) Retry() sim.Time  { return sim.Time(t.trcSettings.Retry) * t.frame }
func (t *trc) Period() sim.Time { return sim.Time(t.frames) * t.frame }

func (t *trc) Poll() (bool, sim.Time) {
	t.frames = t.bounded(t.frames)
	return true, t.Period()
}

// watchfulTRC cuts a period short when the vehicle has become too fast for it.
type watchfulTRC struct {
	*trc
	polled sim.Time
}

func (t *watchfulTRC) Poll() (bool, sim.Time) {
	t.polled = t.node.Now()
	return t.trc.Poll()
}

// Sample asks for the last occurrence of the slot that the shorter period allows.
func (t *watchfulTRC) Sample() bool {
	frames := t.bounded(t.frames)
	return frames < t.frames && t.node.Now()-t.polled > sim.Time(frames-1)*t.frame
}
