package engine

import (
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/sim"
)

// MeasureLoad calls sample with the busy ratio of every control.SampleEvery, on a clock
// that starts after offset. It serves controllers that do not share the run's measurement.
func (s *Station) MeasureLoad(offset sim.Time, sample func(busyRatio float64)) {
	var timer *sim.Timer
	before := sim.Time(-1)
	timer = s.run.clock.NewTimer(func() {
		if s.stopped {
			return
		}
		busy := s.port.BusyTime()
		if before >= 0 {
			// An outside simulator reports by whole windows, which can add up to more.
			sample(min(1, float64(busy-before)/float64(control.SampleEvery)))
		}
		before = busy
		timer.After(control.SampleEvery)
	})
	timer.After(offset)
}
