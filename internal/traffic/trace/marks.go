package trace

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/traffic"
)

// What devices write for a value that they do not have: -1 on phones, 102.3 and 511
// in AIS, 163.83 and 360.1 in a CAM, the largest number of a field, or all nines.
// The positive ones are in rising order.
var (
	speedMarks = []float64{
		-1, -9, -99, -999, -9999, -99999, 102.3, 163.82, 163.83, 255, 327.67, 655.35,
		999, 999.9, 999.99, 1023, 6553.5, 8191, 9999, 16383, 32767, 65535, 99999,
	}
	headingMarks = []float64{
		-1, -999, -9999, -99999, 360.1, 361, 409.5, 511, 655.35,
		999, 999.9, 999.99, 3600, 3601, 6553.5, 9999, 28800, 32767, 65535, 99999,
	}
)

// invalidInSUMO knows SUMO's -2^30, also where it was written with few digits.
func invalidInSUMO(v float64) bool { return -1.074e9 < v && v < -1.073e9 }

// marks takes the marks for "unknown" out of samples. In the first pass it takes out
// every value that may be one; settle then finds those that are ordinary values.
type marks struct {
	devices        bool // the file may come from one
	speed, heading markedColumn
	placeless      int
}

func newMarks(form traits) *marks {
	m := &marks{devices: !form.fromSUMO && !form.ours}
	m.speed.start("speed", speedMarks, form.speedUnit)
	m.heading.start("heading", headingMarks, form.headingUnit)
	return m
}

// clear makes marked values unknown, and reports whether the node has a position.
func (m *marks) clear(n *traffic.Node) bool {
	x, y := n.Pos.X, n.Pos.Y
	if invalidInSUMO(x) || invalidInSUMO(y) || m.devices && x == y && (x == -9999 || x == -99999 || x == -999999) {
		m.placeless++
		return false
	}
	if invalidInSUMO(n.Speed) {
		n.Speed = unknown
	}
	if invalidInSUMO(n.Heading) {
		n.Heading = unknown
	}
	if m.devices {
		n.Speed, n.Heading = m.speed.clear(n.Speed), m.heading.clear(n.Heading)
	}
	return true
}

// settle ends the first pass, and says what it took out.
func (m *marks) settle() (notes []string) {
	if m.placeless > 0 {
		notes = append(notes, fmt.Sprintf("left out %d samples whose position is marked as invalid", m.placeless))
	}
	// A speed must stand well above all others, and a heading only beyond them.
	return append(append(notes, m.speed.settle(1.5)...), m.heading.settle(1)...)
}

// markedColumn is the speeds or the headings.
type markedColumn struct {
	name        string
	perUnit     float64
	marks       []float64
	lowest      float64 // of the positive marks
	counts      []int   // of each mark
	least, most float64 // of the other values, in the file's unit
}

func (c *markedColumn) start(name string, marks []float64, unit float64) {
	*c = markedColumn{name: name, perUnit: 1 / cmp.Or(unit, 1), marks: marks, counts: make([]int, len(marks))}
	c.lowest = marks[slices.IndexFunc(marks, func(mark float64) bool { return mark > 0 })]
}

func (c *markedColumn) clear(v float64) float64 {
	written := v * c.perUnit
	if written < 0 || written > c.lowest-1 {
		for i, mark := range c.marks {
			if math.Abs(written-mark) < 1e-6 {
				c.counts[i]++
				return unknown
			}
		}
	}
	if written < c.least {
		c.least = written
	} else if written > c.most {
		c.most = written
	}
	return v
}

// settle keeps the marks that lie outside the column's other values.
func (c *markedColumn) settle(margin float64) (notes []string) {
	var kept []float64
	for i, mark := range c.marks {
		if c.counts[i] > 0 && (mark > margin*c.most || mark < 0 && c.least == 0 || math.Abs(mark) > 720) {
			kept = append(kept, mark)
			notes = append(notes, fmt.Sprintf("a %s of %g, in %d samples, is taken as a mark for unknown, and worked out from the positions", c.name, mark, c.counts[i]))
		}
	}
	c.marks = kept
	return notes
}
