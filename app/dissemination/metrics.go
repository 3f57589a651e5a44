package dissemination

import (
	"cmp"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// The requirement that the paper takes from Japan's Ministry of Internal Affairs
// and Communications: 95 % while a vehicle travels 10 m, at up to 300 m.
const (
	requiredTravel = 10.0
	requiredRange  = 300.0
)

// watchEvery is the longest time between looks at where the vehicles are.
const watchEvery = 100 * time.Millisecond

type measure struct {
	Sources   names   `key:"sources" doc:"the sources whose messages are measured"`
	Receivers names   `key:"receivers" doc:"the vehicles at which they are measured"`
	Bin       float64 `key:"bin_m" min:"1" doc:"width of the distance bins"`
	Arrival   float64 `key:"arrival_m" min:"0" doc:"a source has arrived at a vehicle when it comes this close"`
	Rows      int     `key:"table_rows" min:"0" doc:"most rows in the tables of vehicles and of switches; the metrics count all"`
}

// recorder observes all nodes. Nothing that it knows flows back to them. It adds a pair of source
// and vehicle to its sums and forgets it when either has left, so its memory does not grow with the run.
type recorder struct {
	measure
	receivers []*node // live and measured, by rising address
	trips     []*trip // that are not over
	tripOf    map[mac.Address]*trip
	begun     int // trips

	frames, bytes [purposes]int
	messages      int // of all sources, measured or not
	measured      int // messages of the measured sources
	payload       int
	bins          []distanceBin
	prompt        share // messages that came before the source had gone requiredTravel
	stretches     share // stretches of requiredTravel in which a message came
	yielded       int

	// Of the pairs and trips that are over.
	reached, warned share
	warnings        histogram
	throughputs     float64

	listed   []listedPair
	switches [][]any
	switched int // with those that switches has no room for
}

type share struct{ of, hit int }

func (s *share) count(hit bool) {
	s.of++
	if hit {
		s.hit++
	}
}

type distanceBin struct {
	share
	delays histogram
	hops   int
}

// listedPair is a row of the table of vehicles.
type listedPair struct {
	*pair
	trip    *trip
	vehicle string
}

func newRecorder(m measure) *recorder {
	return &recorder{measure: m, tripOf: map[mac.Address]*trip{}, warnings: histogram{}}
}

// place returns where a node stands among the receivers, or would.
func (r *recorder) place(n *node) (int, bool) {
	return slices.BinarySearchFunc(r.receivers, n.host.Address(), func(o *node, a mac.Address) int { return cmp.Compare(o.host.Address(), a) })
}

func (r *recorder) joined(n *node) {
	h := n.host
	if app.Named(h, r.Receivers) {
		i, _ := r.place(n)
		r.receivers = slices.Insert(r.receivers, i, n)
	}
	if n.switcher != nil {
		r.chose(n)
	}
	if n.source && app.Named(h, r.Sources) {
		t := &trip{
			source: n, id: h.ID(), address: h.Address(), number: r.begun, start: h.Now(), pairs: map[mac.Address]*pair{},
			bytes: n.Terms.Bytes, pos: h.Motion().Pos, stretchStart: h.Now(),
		}
		t.timer = h.NewTimer(func() { r.watch(t) })
		t.timer.After(0)
		r.trips, r.tripOf[t.address] = append(r.trips, t), t
		r.begun++
	}
}

func (r *recorder) left(n *node) {
	address, now := n.host.Address(), n.host.Now()
	if i, measured := r.place(n); measured {
		r.receivers = slices.Delete(r.receivers, i, i+1)
	}
	if n.yielded {
		r.yielded++
	}
	if t := r.tripOf[address]; t != nil {
		t.source, t.timer, t.end = nil, nil, now
	}
	for _, t := range r.trips {
		if p := t.pairs[address]; p != nil {
			r.closePair(p)
			delete(t.pairs, address)
		}
	}
	r.closeTrips(func(t *trip) bool { return t.over(now) })
}

func (r *recorder) closePair(p *pair) {
	if p.expected == 0 {
		return
	}
	r.reached.count(p.first != never)
	if warning := p.warning(); warning != never {
		r.warned.count(warning > 0)
		r.warnings.add(warning)
	}
}

func (r *recorder) closeTrips(over func(*trip) bool) {
	r.trips = slices.DeleteFunc(r.trips, func(t *trip) bool {
		if !over(t) {
			return false
		}
		for _, p := range t.pairs {
			r.closePair(p)
		}
		if t.received > 0 {
			r.throughputs += t.throughput(t.received)
		}
		t.pairs, t.open = nil, nil
		delete(r.tripOf, t.address)
		return true
	})
}

// within calls visit for each measured vehicle that is no farther than reach from a trip's source.
func (r *recorder) within(t *trip, reach float64, visit func(n *node, distance float64)) {
	pos := t.source.host.Motion().Pos
	for _, n := range r.receivers {
		if d := n.host.Motion().Pos.Distance(pos); d <= reach && n != t.source {
			visit(n, d)
		}
	}
}

// watch notes whom the source has arrived at, and closes each stretch of its travel.
func (r *recorder) watch(t *trip) {
	now, motion := t.source.host.Now(), t.source.host.Motion()
	t.travelled += motion.Pos.Distance(t.pos)
	t.pos = motion.Pos
	closed := t.travelled >= requiredTravel-1e-3
	r.within(t, max(requiredRange, 2*r.Arrival), func(n *node, distance float64) {
		p := t.pair(n)
		if distance > r.Arrival {
			p.approached = true
		} else if p.approached && p.arrival == never {
			p.arrival = now
		}
		if closed && distance <= requiredRange {
			r.stretches.count(p.last >= t.stretchStart)
		}
	})
	if closed {
		t.travelled, t.stretchStart = 0, now
	}
	wait := watchEvery
	if left := requiredTravel - t.travelled; motion.Speed*wait.Seconds() > left {
		wait = max(sim.Seconds(left/motion.Speed), time.Millisecond)
	}
	t.timer.After(wait)
}

func (r *recorder) announced(source *node, m *message) {
	r.messages++
	r.payload += m.Bytes
	t := r.tripOf[source.host.Address()]
	if t == nil {
		return
	}
	r.measured++
	var expected []expectation
	r.within(t, m.Area, func(n *node, distance float64) {
		e := expectation{n.host.Address(), int32(distance / r.Bin), distance <= requiredRange}
		expected = append(expected, e)
		for len(r.bins) <= int(e.bin) {
			r.bins = append(r.bins, distanceBin{delays: histogram{}})
		}
		r.bins[e.bin].of++
		if e.near {
			r.prompt.of++
		}
		p := t.pair(n)
		p.expected++
		if p.expected == 1 && len(r.listed) < r.Rows {
			r.listed = append(r.listed, listedPair{p, t, n.host.ID()})
		}
	})
	t.open = slices.DeleteFunc(t.open, func(o openMessage) bool { return o.expires() <= m.created })
	t.open = append(t.open, openMessage{m, expected})
}

func (r *recorder) delivered(n *node, m *record) {
	t := r.tripOf[m.source]
	if t == nil || !app.Named(n.host, r.Receivers) {
		return
	}
	now, p := n.host.Now(), t.pair(n)
	if p.first == never {
		p.first = now
	}
	p.last = now
	e, expected := t.expects(m.sequence, n.host.Address())
	if !expected {
		return
	}
	p.received++
	t.received++
	b, delay := &r.bins[e.bin], now-m.created
	b.hit++
	b.hops += m.hops
	b.delays.add(delay)
	if e.near && delay.Seconds()*m.origin.Speed <= requiredTravel {
		r.prompt.hit++
	}
}

func (r *recorder) sent(why purpose, bytes int) {
	r.frames[why]++
	r.bytes[why] += bytes
}

// chose notes what a source's switch has picked.
func (r *recorder) chose(n *node) {
	if !n.source {
		return
	}
	r.switched++
	if len(r.switches) < r.Rows {
		c := n.switcher.choice
		r.switches = append(r.switches, []any{n.host.Now().Seconds(), n.host.ID(), c.interval, c.repair})
	}
}
