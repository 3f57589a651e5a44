package dissemination

import (
	"cmp"
	"slices"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// trip is the time in which one measured source is live, and until its last message has expired.
type trip struct {
	source     *node // nil once it has left
	id         string
	address    mac.Address
	number     int // counts the trips in the order of their starts
	start, end sim.Time
	pairs      map[mac.Address]*pair // of the vehicles that are live
	open       []openMessage
	bytes      int // of each message
	received   int // deliveries at the vehicles that expected them

	timer        *sim.Timer
	pos          sim.Point
	travelled    float64 // in the present stretch
	stretchStart sim.Time
}

// openMessage lists the vehicles that were in a message's area when it was made, by rising address.
type openMessage struct {
	*message
	expected []expectation
}

type expectation struct {
	address mac.Address
	bin     int32
	near    bool // within requiredRange
}

// expects returns where a vehicle was when a message that has not expired was made.
func (t *trip) expects(sequence int, at mac.Address) (expectation, bool) {
	list := t.open[sequence-t.open[0].sequence].expected
	if i, found := slices.BinarySearchFunc(list, at, func(e expectation, a mac.Address) int { return cmp.Compare(e.address, a) }); found {
		return list[i], true
	}
	return expectation{}, false
}

// over reports whether the source has left, and nothing of it can arrive any more.
func (t *trip) over(now sim.Time) bool {
	return t.source == nil && (len(t.open) == 0 || t.open[len(t.open)-1].expires() <= now)
}

// throughput returns what so many of its messages are, in kb/s over the source's time on the road.
func (t *trip) throughput(messages int) float64 {
	return float64(messages*t.bytes) * 8 / 1000 / (t.end - t.start).Seconds()
}

// pair is what one vehicle got from one source.
type pair struct {
	expected, received int32
	first, last        sim.Time // deliveries; never before the first
	arrival            sim.Time
	approached         bool // it has been farther away than Arrival
}

const never sim.Time = -1

func (t *trip) pair(n *node) *pair {
	p := t.pairs[n.host.Address()]
	if p == nil {
		p = &pair{first: never, last: never, arrival: never}
		t.pairs[n.host.Address()] = p
	}
	return p
}

// warning returns how long before the source's arrival the vehicle was reached, or 0 if
// it was not. It is never if the source did not arrive.
func (p *pair) warning() sim.Time {
	switch {
	case p.arrival == never:
		return never
	case p.first == never:
		return 0
	}
	return max(0, p.arrival-p.first)
}
