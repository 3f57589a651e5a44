package control

import (
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

type atSpeed struct {
	Node
	kmh float64
}

func (n atSpeed) Motion() Motion { return Motion{Speed: n.kmh * sim.KMH} }

func TestTRCLongestPeriodsAreThoseOfTable1(t *testing.T) {
	for kmh, want := range map[float64]sim.Time{100: 100, 45: 100, 44.9: 200, 30: 200, 29.9: 400, 18: 400, 17.9: 800, 10: 800, 9.9: 1600, 0: 1600} {
		if got := trcModel.Defaults.NewPeriod(atSpeed{kmh: kmh}).Period(); got != want*time.Millisecond {
			t.Errorf("%v km/h: %v", kmh, got)
		}
	}
}

func TestTRCFollowsSlotUse(t *testing.T) {
	s := trcModel.Defaults.(trcSettings)
	s.Start = "shortest"
	c := s.NewPeriod(atSpeed{kmh: 20}).(*trc)
	for i, step := range []struct {
		use  float64
		want sim.Time
	}{{0.05, 100}, {0.30, 100}, {0.31, 200}, {0.9, 400}, {0.9, 400}, {0.10, 400}, {0.09, 200}} {
		c.Succeeded(step.use)
		if c.Period() != step.want*time.Millisecond {
			t.Errorf("step %d: %v", i, c.Period())
		}
	}
}

type pullingAway struct {
	Node
	now sim.Time
}

func (n *pullingAway) Now() sim.Time  { return n.now }
func (n *pullingAway) Motion() Motion { return Motion{Speed: 5 * n.now.Seconds()} }

func TestTRCCutsAPeriodShortOnlyIfItAlwaysChecksTheSpeed(t *testing.T) {
	s, n := trcModel.Defaults.(trcSettings), &pullingAway{}
	if _, samples := s.NewPeriod(n).(Sampler); samples {
		t.Error("the paper sets each period once")
	}
	s.Speed = "always"
	c := s.NewPeriod(n)
	c.Poll()
	for n.now < 2*time.Second && !c.(Sampler).Sample() {
		n.now += SampleEvery
	}
	// 800 ms are the limit from 10 km/h, which it reaches after 0.56 s.
	if _, wait := c.Poll(); n.now != 800*time.Millisecond || wait != 800*time.Millisecond {
		t.Errorf("polled after %v, and then after %v", n.now, wait)
	}
}
