package ns2trace

import (
	"errors"
	"io"
	"maps"
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// track is a node's known positions in rising time. It moves straight between
// them, and stands before the first and after the last.
type track []waypoint

type waypoint struct {
	time sim.Time
	sim.Point
}

// with adds what an event says. A destination holds until a later line overrules it.
func (t track) with(e *event) track {
	if !e.located {
		return t
	}
	var ahead []waypoint
	for len(t) > 0 && t[len(t)-1].time >= e.time {
		if last := t[len(t)-1]; e.op != 'M' && last.time > e.time {
			ahead = []waypoint{last}
		}
		t = t[:len(t)-1]
	}
	if n := len(t); n > 1 && t[n-1].Point == e.at && t[n-2].Point == e.at {
		t = t[:n-1] // it still stands
	}
	if e.speed > 0 {
		way := e.to.Sub(e.at)
		if seconds := way.Length() / e.speed; seconds > 0 {
			const longest = 1e9 // seconds that a Time still holds
			ahead = []waypoint{{e.time + 1 + sim.Seconds(math.Min(seconds, longest)), e.at.Add(way.Scale(min(1, longest/seconds)))}}
		}
	}
	return append(append(t, waypoint{e.time, e.at}), ahead...)
}

func (t track) at(time sim.Time) sim.Point {
	switch i := sort.Search(len(t), func(i int) bool { return t[i].time > time }); {
	case len(t) == 0:
		return sim.Point{}
	case i == 0:
		return t[0].Point
	case i == len(t):
		return t[i-1].Point
	default:
		return between(t[i-1], t[i], time)
	}
}

func between(a, b waypoint, time sim.Time) sim.Point {
	return a.Add(b.Sub(a.Point).Scale(float64(time-a.time) / float64(b.time-a.time)))
}

// course is a node's way through one step.
type course struct {
	id       string
	from, to sim.Point
}

// courses returns the nodes that exist from one time to another. Times must not fall between calls.
type courses func(from, to sim.Time) ([]course, error)

func coursesAlong(tracks map[int64]track) courses {
	nodes := slices.Sorted(maps.Keys(tracks))
	return func(from, to sim.Time) (all []course, _ error) {
		for _, n := range nodes {
			all = append(all, course{strconv.FormatInt(n, 10), tracks[n].at(from), tracks[n].at(to)})
		}
		return all, nil
	}
}

// coursesOf follows a mobility, whose nodes stand after its end.
func coursesOf(source mobility.Source) courses {
	var last, next *mobility.Snapshot
	over := false
	return func(from, to sim.Time) (all []course, _ error) {
		for !over && (next == nil || next.Time <= from) {
			s, err := source.Next()
			if over = errors.Is(err, io.EOF); err != nil && !over {
				return nil, err
			}
			last, next = next, s
			if source.Info().Standing {
				last, next, over = s, nil, true
			}
		}
		if last == nil {
			return nil, nil
		}
		ahead := map[string]waypoint{}
		for i := 0; !over && i < len(next.Nodes); i++ {
			if n := &next.Nodes[i]; !n.Jumped {
				ahead[n.ID] = waypoint{next.Time, n.Pos}
			}
		}
		for _, n := range last.Nodes {
			c := course{n.ID, n.Pos, n.Pos}
			if b, ok := ahead[n.ID]; ok {
				a := waypoint{last.Time, n.Pos}
				c.from, c.to = between(a, b, from), between(a, b, to)
			}
			all = append(all, c)
		}
		return all, nil
	}
}
