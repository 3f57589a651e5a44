package trace

import (
	"math"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

// A leg lasts legTime or legSamples, so that the rounding of positions matters little.
// It ends at a change of position, since some loggers repeat a fix between updates.
const (
	legTime    = 500 * time.Millisecond
	legSamples = 25
	maxLegs    = 20_000
)

// leg is a short part of a node's way, with what the file states at its two ends.
type leg struct {
	from, to        sim.Point
	begins, ends    sim.Time
	speeds, heading [2]float64
	samples         int

	way sim.Point // in metres, once they are known
}

func (l *leg) seconds() float64 { return (l.ends - l.begins).Seconds() }
func (l *leg) speed() float64   { return l.way.Length() / l.seconds() }

// legs gathers the first legs of a file.
type legs struct {
	closed []leg
	open   map[string]*leg
}

func (ls *legs) add(s *sample) {
	if len(ls.closed) >= maxLegs {
		return
	}
	l := ls.open[s.ID]
	switch {
	case l == nil && len(ls.open) >= maxLegs:
		return
	case l == nil:
		if ls.open == nil {
			ls.open = map[string]*leg{}
		}
		l = new(leg)
		ls.open[s.ID] = l
	case s.Jumped || s.Pos == l.to && s.time-l.ends > 2*time.Second: // it stands
	case s.Pos == l.to:
		return
	default:
		l.to, l.ends, l.speeds[1], l.heading[1] = s.Pos, s.time, math.Abs(s.Speed), s.Heading
		l.samples++
		if l.ends-l.begins < legTime && l.samples < legSamples {
			return
		}
		ls.closed = append(ls.closed, *l)
	}
	*l = leg{from: s.Pos, to: s.Pos, begins: s.time, ends: s.time, speeds: [2]float64{math.Abs(s.Speed)}, heading: [2]float64{s.Heading}}
}

// finish returns the legs with their ways: the closed ones, and then the open ones in no certain order.
func (ls *legs) finish(way func(from, to sim.Point) sim.Point) []leg {
	all := ls.closed
	for _, l := range ls.open {
		if l.samples > 0 {
			all = append(all, *l)
		}
	}
	for i := range all {
		all[i].way = way(all[i].from, all[i].to)
	}
	return all
}

// quantile returns the value that a part of the legs are below, or NaN for no legs.
func quantile(legs []leg, part float64, of func(*leg) float64) float64 {
	if len(legs) == 0 {
		return unknown
	}
	values := make([]float64, len(legs))
	for i := range legs {
		values[i] = of(&legs[i])
	}
	slices.Sort(values)
	return values[int(part*float64(len(values)-1))]
}

func legsWhere(legs []leg, keep func(*leg) bool) (kept []leg) {
	for i := range legs {
		if keep(&legs[i]) {
			kept = append(kept, legs[i])
		}
	}
	return kept
}
