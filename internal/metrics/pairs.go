package metrics

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/field"
	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/sim"
)

// windows are the lengths of travel, in metres, of the cumulative arrival rate.
var windows = [...]float64{5, 10, 15}

// Maximum update distances are counted in steps of updateStep metres; the last takes the rest.
const (
	updateStep  = 0.5
	updateSteps = 201
	// listedUpdates is how far, in metres, the table always goes, so that runs can be averaged row by row.
	listedUpdates = 20
)

// pairs follows each sender's beacons at each receiver that has heard one, for as
// long as the receiver stays in the audience. It gives the gap between receptions,
// the age of information, the update distance and the arrival rate.
type pairs struct {
	speed   float64    // assumed for senders that cannot move, m/s
	streams [][]stream // by the sender's seat, then by packet

	gap     histogram
	bins    []pairBin
	updates [updateSteps]int64
	moved   bool // some pair's distance has changed
}

type pairBin struct {
	age     mean    // seconds, over time
	travel  float64 // of senders, summed over their audiences
	covered [len(windows)]float64
}

type stream struct {
	pairs  []pair
	lapses []reception // beside pairs: the last message that a pair received, unless it is fresh
	last   reception
}

// reception is one message of a stream.
type reception struct {
	created, end sim.Time
	travel       float64
}

type pair struct {
	seat     int32
	state    pairState
	distance float32 // at its last reception
	worst    int32   // the bits of the greatest change of distance between two receptions; −1 before the second
}

type pairState int32

const (
	fresh  pairState = iota // it received the stream's last message
	lapsed                  // it did not
	stale                   // nor any within the longest window
)

func newPairs(s *Settings, bins int) pairs {
	return pairs{speed: s.TravelSpeed * sim.KMH, bins: make([]pairBin, bins)}
}

func (p *pairs) stream(r *record) *stream {
	if grow := int(r.senderSeat) + 1 - len(p.streams); grow > 0 {
		p.streams = append(p.streams, make([][]stream, grow)...)
	}
	of := &p.streams[r.senderSeat]
	for len(*of) <= int(r.Stream) {
		*of = append(*of, stream{last: reception{created: -1}})
	}
	return &(*of)[r.Stream]
}

// add takes a beacon with its audience and their counts by bin. It lowers steady from
// all receptions to those by fresh pairs, which are alike and so are added up at once.
func (p *pairs) add(r *record, a audience, near []int, counts, steady []int32) {
	s := p.stream(r)
	now := reception{r.Time, r.end, r.Travel}
	if r.Fixed {
		now.travel = p.speed * r.Time.Seconds()
	}
	if now.created < s.last.created {
		return // a newer beacon has been dealt with first
	}
	step := now.travel - s.last.travel
	if s.last.created < 0 {
		step = 0
	}

	for i := 0; i < len(s.pairs); i++ {
		if i = skim(s.pairs, i, a); i == len(s.pairs) {
			break
		}
		pair := &s.pairs[i]
		block, lane := lanes.Split(int(pair.seat))
		if block >= len(a) || !lanes.Has(a[block].expected, lane) {
			p.retire(s, i)
			i--
			continue
		}
		b, last := &a[block], &s.lapses[i]
		if pair.state == fresh {
			*last = s.last
		}
		bin := &p.bins[b.bin[lane]]
		bin.cover(s.last.travel-last.travel, step, 1)
		switch {
		case lanes.Has(b.received, lane):
			b.known |= 1 << lane
			pair.update(b.distance[lane])
			p.gap.add(now.end-last.end, 1)
			bin.refresh(last, &now, 1)
			pair.state = fresh
			steady[b.bin[lane]]--
		case now.travel-last.travel >= windows[len(windows)-1]:
			pair.state = stale
		default:
			pair.state = lapsed
		}
	}
	for _, block := range near {
		if block >= len(a) {
			break
		}
		b := &a[block]
		for lane := range lanes.Each(b.received &^ b.known) {
			s.pairs = append(s.pairs, pair{seat: int32(block*lanes.Count + lane), distance: b.distance[lane], worst: -1})
			s.lapses = append(s.lapses, reception{})
			p.bins[b.bin[lane]].cover(0, step, 1)
			steady[b.bin[lane]]--
		}
	}

	var alike int64
	for i, n := range counts {
		bin := &p.bins[i]
		bin.travel += float64(step * float64(n))
		if n := steady[i]; n > 0 {
			bin.cover(0, step, float64(n))
			bin.refresh(&s.last, &now, float64(n))
			alike += int64(n)
		}
	}
	p.gap.add(now.end-s.last.end, alike)
	s.last = now
}

// skim deals with the pairs from i on that go on as they were, fresh or stale, and
// returns the first that does not. Nearly all do, so this loop is kept small.
func skim(pairs []pair, i int, a audience) int {
	for ; i < len(pairs); i++ {
		pair := &pairs[i]
		block, lane := lanes.Split(int(pair.seat))
		if uint(block) >= uint(len(a)) {
			break
		}
		b := &a[block]
		if pair.state == fresh && lanes.Has(b.received, lane) {
			b.known |= 1 << lane
			pair.update(b.distance[lane])
		} else if pair.state != stale || !lanes.Has(b.expected&^b.received, lane) {
			break
		}
	}
	return i
}

// update takes the distance at a reception.
func (p *pair) update(distance float32) {
	// Floats without a sign order like their bits, and integers need no branch.
	change := int32(math.Float32bits(distance-p.distance) &^ (1 << 31))
	p.distance, p.worst = distance, max(p.worst, change)
}

// cover credits n pairs with the part of a step of travel whose windows hold their
// last reception, which lay a distance since before the step.
func (b *pairBin) cover(since, step, n float64) {
	for i, window := range windows {
		if left := window - since; left >= step {
			b.covered[i] += float64(n * step)
		} else if left > 0 {
			b.covered[i] += float64(n * left)
		}
	}
}

// refresh adds the age of n pairs' information between two receptions.
func (b *pairBin) refresh(last, now *reception, n float64) {
	gap := float64(now.end-last.end) * 1e-9
	b.age.add(float64(float64(last.end-last.created)*1e-9)+gap/2, n*gap)
}

// retire counts and removes a pair.
func (p *pairs) retire(s *stream, i int) {
	if worst := float64(math.Float32frombits(uint32(s.pairs[i].worst))); s.pairs[i].worst >= 0 {
		p.updates[min(max(int(math.Ceil(worst/updateStep))-1, 0), updateSteps-1)]++
		p.moved = p.moved || worst > 0
	}
	last := len(s.pairs) - 1
	s.pairs[i], s.lapses[i] = s.pairs[last], s.lapses[last]
	s.pairs, s.lapses = s.pairs[:last], s.lapses[:last]
}

// reseat follows senders and receivers to their new seats, and retires those that have left.
func (p *pairs) reseat(old, seating *field.Seating) {
	var streams [][]stream
	for seat, of := range p.streams {
		to := old.Follow(seat, seating)
		for k := range of {
			s := &of[k]
			for i := len(s.pairs) - 1; i >= 0; i-- {
				if s.pairs[i].seat = int32(old.Follow(int(s.pairs[i].seat), seating)); to < 0 || s.pairs[i].seat < 0 {
					p.retire(s, i)
				}
			}
		}
		if to >= 0 {
			streams = append(streams, make([][]stream, max(0, to+1-len(streams)))...)
			streams[to] = of
		}
	}
	p.streams = streams
}

// finish retires every pair.
func (p *pairs) finish() {
	for _, of := range p.streams {
		for k := range of {
			for s := &of[k]; len(s.pairs) > 0; {
				p.retire(s, 0)
			}
		}
	}
}
