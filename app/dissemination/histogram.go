package dissemination

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

// histogram counts times by their first three digits, so a cell is at most 1 % wide
// and its size does not depend on how many times it has counted.
type histogram map[sim.Time]cell

type cell struct {
	count  int
	excess sim.Time // the sum of its times, each less the cell's start
}

func (h histogram) add(t sim.Time) {
	width := time.Microsecond
	for t >= 1000*width {
		width *= 10
	}
	start := t.Truncate(width)
	h.join(start, cell{1, t - start})
}

func (h histogram) join(start sim.Time, more cell) {
	c := h[start]
	h[start] = cell{c.count + more.count, c.excess + more.excess}
}

// quantile returns the mean of the cell that holds the quantile, in seconds, or NaN if there is none.
func (h histogram) quantile(q float64) float64 {
	total, below := 0, 0
	for _, c := range h {
		total += c.count
	}
	for _, start := range slices.Sorted(maps.Keys(h)) {
		c := h[start]
		below += c.count
		if float64(below) >= q*float64(total) {
			return (start + c.excess/sim.Time(c.count)).Seconds()
		}
	}
	return math.NaN()
}
