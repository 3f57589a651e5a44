package metrics

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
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

// pairs measures what depends on successive beacons: the gap between receptions, the age of
// information, the update distance and the arrival rate. A pair is a sender and a receiver. It is
// followed from its first reception, for as long as the receiver stays in range and is chosen.
type pairs struct {
	speed   float64    // assumed for senders that cannot move, m/s
	streams [][]stream // by the sender's index, then by packet

	gap     histogram
	bins    []pairBin
	updates [updateSteps]int64
	moved   bool // some pair's distance has changed
}

type pairBin struct {
	age     mean                  // seconds, over time
	travel  float64               // metres driven by senders, once for each expected receiver
	covered [len(windows)]float64 // the part of travel with a reception in the window before it
}

// stream is one sender's beacons, or one of the packets of each.
type stream struct {
	pairs  []pair
	lapses []reception // for each pair that is not fresh, the last message that it received
	last   reception
}

// reception is one message of a stream.
type reception struct {
	created, end sim.Time
	travel       float64
}

type pair struct {
	index    int32
	state    pairState
	distance float32 // at its last reception
	worst    int32   // the bits of the greatest change of distance between two receptions; −1 before the second
}

type pairState int32

const (
	fresh  pairState = iota // it received the stream's last message
	lapsed                  // it did not
	stale                   // it has received none within the longest window
)

func newPairs(s *Settings, bins int) pairs {
	return pairs{speed: s.TravelSpeed * sim.KMH, bins: make([]pairBin, bins)}
}

func (p *pairs) stream(r *record) *stream {
	if grow := int(r.senderIndex) + 1 - len(p.streams); grow > 0 {
		p.streams = append(p.streams, make([][]stream, grow)...)
	}
	of := &p.streams[r.senderIndex]
	for len(*of) <= int(r.Stream) {
		*of = append(*of, stream{last: reception{created: -1}})
	}
	return &(*of)[r.Stream]
}

// add takes a beacon and its audience. counts and steady hold the expected and the actual
// receptions by bin. Pairs that also received the beacon before all have the same gap and age,
// so add takes the other receptions out of steady, and then adds up the rest bin by bin.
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
		if i = skipUnchanged(s.pairs, i, a); i == len(s.pairs) {
			break
		}
		pair := &s.pairs[i]
		block, lane := simd.Split(int(pair.index))
		if block >= len(a) || !simd.Has(a[block].expected, lane) {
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
		case simd.Has(b.received, lane):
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
		for lane := range simd.Each(b.received &^ b.known) {
			s.pairs = append(s.pairs, pair{index: int32(block*simd.Lanes + lane), distance: b.distance[lane], worst: -1})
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

// skipUnchanged updates the pairs from i on that stay fresh or stay stale, and returns
// the first whose state changes. Few do, so this loop is kept small.
func skipUnchanged(pairs []pair, i int, a audience) int {
	for ; i < len(pairs); i++ {
		pair := &pairs[i]
		block, lane := simd.Split(int(pair.index))
		if uint(block) >= uint(len(a)) {
			break
		}
		b := &a[block]
		if pair.state == fresh && simd.Has(b.received, lane) {
			b.known |= 1 << lane
			pair.update(b.distance[lane])
		} else if pair.state != stale || !simd.Has(b.expected&^b.received, lane) {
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

// cover adds to the arrival rates of n pairs. Their sender has driven a further step metres, and
// had driven since metres after their last reception. The part of the step within a window of it counts.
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

// reindex follows senders and receivers to their new indexes, and retires those that have left.
func (p *pairs) reindex(old, layout *spatial.Layout) {
	var streams [][]stream
	for index, of := range p.streams {
		to := old.Follow(index, layout)
		for k := range of {
			s := &of[k]
			for i := len(s.pairs) - 1; i >= 0; i-- {
				if s.pairs[i].index = int32(old.Follow(int(s.pairs[i].index), layout)); to < 0 || s.pairs[i].index < 0 {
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
