package t109

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/sim"
)

// status says how a station's clock was set: 4 by a roadside unit, 5 to 7 through
// one to three vehicles, 0 not at all.
type status int

const (
	unsynchronised status = 0
	direct         status = 4
	remotest       status = 7
)

// controlField is the frame information that every frame carries.
type controlField struct {
	roadside bool
	status   status
	periods  []period // in order of start, then of length
}

// period is a roadside period. It stands for the standard's period number and the
// sender's timestamp together, so units on different clocks do not disturb each other's.
type period struct {
	start, length sim.Time // start is within the cycle
	transfers     int
}

func (p period) before(o period) bool {
	return p.start < o.start || p.start == o.start && p.length < o.length
}

// knowledge is what a vehicle has learnt of the roadside periods.
type knowledge struct {
	valid     sim.Time
	status    status
	refreshed sim.Time // of the status
	entries   []entry  // ordered like a control field's periods
}

type entry struct {
	period
	refreshed sim.Time
}

// age makes the status one step more remote, and lowers each transfer count, for
// every valid time that has passed without news.
func (k *knowledge) age(now sim.Time) {
	if k.status == unsynchronised {
		return
	}
	for ; now-k.refreshed >= k.valid; k.refreshed += k.valid {
		k.status++
		if k.status > remotest {
			k.status, k.entries = unsynchronised, k.entries[:0]
			return
		}
	}
	for i := len(k.entries) - 1; i >= 0; i-- {
		e := &k.entries[i]
		for ; now-e.refreshed >= k.valid; e.refreshed += k.valid {
			e.transfers--
		}
		if e.transfers < 0 {
			k.entries = slices.Delete(k.entries, i, i+1)
		}
	}
}

// learn takes in a received control field.
func (k *knowledge) learn(c *controlField, now sim.Time) {
	if c.status == unsynchronised || c.status == remotest {
		return
	}
	k.age(now)
	if c.roadside {
		k.status, k.refreshed = direct, now
	} else if k.status == unsynchronised || k.status > c.status {
		k.status, k.refreshed = c.status+1, now
	}
	i := 0
	for _, p := range c.periods {
		for i < len(k.entries) && k.entries[i].before(p) {
			i++
		}
		if i == len(k.entries) || p.before(k.entries[i].period) {
			k.entries = slices.Insert(k.entries, i, entry{p, now})
		} else if p.transfers >= k.entries[i].transfers {
			k.entries[i] = entry{p, now}
		}
	}
}

// relay fills in the control field of a vehicle's frame. Of the entries for one
// period it takes that with the most transfers left, then the longest.
func (k *knowledge) relay(c *controlField, now sim.Time) {
	k.age(now)
	c.status, c.periods = k.status, c.periods[:0]
	for _, e := range k.entries {
		p, last := e.period, len(c.periods)-1
		p.transfers--
		switch {
		case p.transfers < 0:
		case last >= 0 && c.periods[last].start == p.start:
			if p.transfers >= c.periods[last].transfers {
				c.periods[last] = p
			}
		case len(c.periods) < periods:
			c.periods = append(c.periods, p)
		}
	}
}

// inhibition returns the first span that ends after t in which a frame of that
// airtime may not begin: a known period, its guard times, and the airtime before them.
func (k *knowledge) inhibition(t, airtime, guard sim.Time) (start, end sim.Time, ok bool) {
	for _, e := range k.entries {
		until := t.Truncate(cycle) - cycle + e.start + e.length + guard
		for until <= t {
			until += cycle
		}
		if from := until - e.length - 2*guard - airtime; !ok || from < start {
			start, end, ok = from, until, true
		}
	}
	return start, end, ok
}
