package dissemination

import (
	"slices"
	"time"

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
}

// recorder observes all nodes. Nothing that it knows flows back to them.
type recorder struct {
	measure
	receivers []*node // live and measured
	trips     []*trip
	tripOf    map[mac.Address]*trip

	frames, bytes [purposes]int
	messages      int // of all sources, measured or not
	payload       int
	bins          []distanceBin
	prompt        share // messages that came before the source had gone requiredTravel
	stretches     share // stretches of requiredTravel in which a message came
	yielded       map[mac.Address]bool
	switches      [][]any
}

type share struct{ of, hit int }

type distanceBin struct {
	share
	delays []float64 // seconds
	hops   int
}

// trip is the time in which one measured source is live.
type trip struct {
	source     *node // nil once it has left
	id         string
	start, end sim.Time
	messages   int
	pairs      []*pair
	pairOf     map[mac.Address]*pair
	open       []openMessage

	timer        *sim.Timer
	pos          sim.Point
	travelled    float64 // in the present stretch
	stretchStart sim.Time
}

// openMessage holds the distances of the vehicles that were in a message's area when it was made.
type openMessage struct {
	*message
	distances map[mac.Address]float64
}

// pair is what one vehicle got from one source.
type pair struct {
	id                 string
	expected, received int
	bytes              int
	first, last        sim.Time // deliveries; never before the first
	approached         bool     // it has been farther away than Arrival
	arrival            sim.Time
}

const never sim.Time = -1

func newRecorder(m measure) *recorder {
	return &recorder{measure: m, tripOf: map[mac.Address]*trip{}, yielded: map[mac.Address]bool{}}
}

func (r *recorder) joined(n *node) {
	h := n.host
	if r.Receivers.match(h) {
		r.receivers = append(r.receivers, n)
	}
	if n.switcher != nil {
		r.switched(n)
	}
	if n.source && r.Sources.match(h) {
		t := &trip{source: n, id: h.ID(), start: h.Now(), pairOf: map[mac.Address]*pair{}, pos: h.Motion().Pos, stretchStart: h.Now()}
		t.timer = h.NewTimer(func() { r.watch(t) })
		t.timer.After(0)
		r.trips, r.tripOf[h.Address()] = append(r.trips, t), t
	}
}

func (r *recorder) left(n *node) {
	r.receivers = slices.DeleteFunc(r.receivers, func(other *node) bool { return other == n })
	if t := r.tripOf[n.host.Address()]; t != nil {
		t.source, t.end = nil, n.host.Now()
	}
}

func (t *trip) pair(n *node) *pair {
	p := t.pairOf[n.host.Address()]
	if p == nil {
		p = &pair{id: n.host.ID(), first: never, last: never, arrival: never}
		t.pairs, t.pairOf[n.host.Address()] = append(t.pairs, p), p
	}
	return p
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
			r.stretches.of++
			if p.last >= t.stretchStart {
				r.stretches.hit++
			}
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

func (r *recorder) bin(distance float64) *distanceBin {
	i := int(distance / r.Bin)
	for len(r.bins) <= i {
		r.bins = append(r.bins, distanceBin{})
	}
	return &r.bins[i]
}

func (r *recorder) announced(source *node, m *message) {
	r.messages++
	r.payload += m.Bytes
	t := r.tripOf[source.host.Address()]
	if t == nil {
		return
	}
	t.messages++
	distances := map[mac.Address]float64{}
	r.within(t, m.Area, func(n *node, distance float64) {
		distances[n.host.Address()] = distance
		t.pair(n).expected++
		r.bin(distance).of++
		if distance <= requiredRange {
			r.prompt.of++
		}
	})
	t.open = slices.DeleteFunc(t.open, func(o openMessage) bool { return o.expires() <= m.created })
	t.open = append(t.open, openMessage{m, distances})
}

func (r *recorder) delivered(n *node, m *record) {
	t := r.tripOf[m.source]
	if t == nil || !r.Receivers.match(n.host) {
		return
	}
	now, p := n.host.Now(), t.pair(n)
	if p.first == never {
		p.first = now
	}
	p.last = now
	distance, expected := t.open[m.sequence-t.open[0].sequence].distances[n.host.Address()]
	if !expected {
		return
	}
	p.received++
	p.bytes += m.Bytes
	b, delay := r.bin(distance), (now - m.created).Seconds()
	b.hit++
	b.hops += m.hops
	b.delays = append(b.delays, delay)
	if distance <= requiredRange && delay*m.origin.Speed <= requiredTravel {
		r.prompt.hit++
	}
}

func (r *recorder) sent(why purpose, bytes int) {
	r.frames[why]++
	r.bytes[why] += bytes
}

func (r *recorder) madeWay(n *node) { r.yielded[n.host.Address()] = true }

func (r *recorder) switched(n *node) {
	if n.source {
		c := n.switcher.choice
		r.switches = append(r.switches, []any{n.host.Now().Seconds(), n.host.ID(), c.interval, c.repair})
	}
}
