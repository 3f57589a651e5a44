package metrics

import (
	"fmt"
	"math"

	"github.com/v2xbridge/v2xbridge/results"
)

// StatedDistances are those, in metres, at which a summary gives the delivery.
var StatedDistances = []float64{50, 100, 200, 300, 500}

// reliable is the delivery whose range a summary gives.
const reliable = 0.9

// Curve is delivery by distance: a line through the middles of the bins.
type Curve struct{ from, to, pdr []float64 }

// CurveOf reads a table "pdr", which may be nil or damaged.
func CurveOf(t *results.Table) Curve {
	c := Curve{t.Numbers("from_m"), t.Numbers("to_m"), t.Numbers("pdr")}
	if c.from == nil || c.to == nil || c.pdr == nil {
		return Curve{}
	}
	return c
}

func (c Curve) middle(i int) float64 { return (c.from[i] + c.to[i]) / 2 }

// joined reports whether bin i and the next both exist, with no empty bin between them.
func (c Curve) joined(i int) bool { return i >= 0 && i+1 < len(c.pdr) && c.to[i] == c.from[i+1] }

// At returns the delivery at a distance, or NaN if no bin holds it.
func (c Curve) At(distance float64) float64 {
	for i, own := range c.pdr {
		if distance < c.from[i] || distance >= c.to[i] {
			continue
		}
		if distance < c.middle(i) {
			i--
		}
		if !c.joined(i) {
			return own
		}
		return c.pdr[i] + float64((c.pdr[i+1]-c.pdr[i])*(distance-c.middle(i)))/(c.middle(i+1)-c.middle(i))
	}
	return math.NaN()
}

// Range returns the distance at which delivery first falls below 90 %. If it never falls, that is the end of the last bin.
func (c Curve) Range() (distance float64, falls bool) {
	if len(c.pdr) == 0 {
		return math.NaN(), false
	}
	for i, pdr := range c.pdr {
		switch {
		case pdr >= reliable:
		case i == 0:
			return 0, true
		case !c.joined(i - 1):
			return c.to[i-1], true
		default:
			return c.middle(i-1) + float64((c.middle(i)-c.middle(i-1))*(c.pdr[i-1]-reliable))/(c.pdr[i-1]-pdr), true
		}
	}
	return c.to[len(c.to)-1], false
}

// Summarise gives the curve's metrics to set, with NaN for those that it lacks.
func (c Curve) Summarise(set func(name string, value float64)) {
	for _, distance := range StatedDistances {
		set(fmt.Sprintf("pdr_%gm", distance), c.At(distance))
	}
	reach, _ := c.Range()
	set("pdr_90_range_m", reach)
}
