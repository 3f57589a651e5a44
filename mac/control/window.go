package control

import "github.com/v2xbridge/v2xbridge/sim"

const windowSteps = 30

// window counts events over a sliding time in constant memory. It forgets in steps of a thirtieth.
type window struct {
	start, step sim.Time
	newest      int64 // the step being filled, counted from start
	counts      [windowSteps]uint32
	total       uint32
}

func newWindow(now, length sim.Time) window { return window{start: now, step: length / windowSteps} }

func (w *window) add(now sim.Time, n uint32) {
	w.advance(now)
	w.counts[w.newest%windowSteps] += n
	w.total += n
}

// sum returns the events in the window, and the time that it covers.
func (w *window) sum(now sim.Time) (uint32, sim.Time) {
	w.advance(now)
	oldest := max(w.newest-windowSteps+1, 0)
	return w.total, now - w.start - sim.Time(oldest)*w.step
}

func (w *window) advance(now sim.Time) {
	for now-w.start >= sim.Time(w.newest+1)*w.step {
		w.newest++
		w.total -= w.counts[w.newest%windowSteps]
		w.counts[w.newest%windowSteps] = 0
	}
}
