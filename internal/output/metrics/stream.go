package metrics

import (
	"math"
	"math/bits"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

// stream is one sender's beacons, or one of the packets of each, and the pairs that are followed for it.
type stream struct {
	blocks []pairBlock // in rising order
	pairs  []pair      // in the order of blocks and lanes
	lapses []reception // beside pairs: the last message that one received, unless it is fresh
	last   reception
}

// pairBlock is the receivers of a stream in one block.
type pairBlock struct {
	index    int
	followed uint64
	fresh    uint64 // they received the stream's last message
	stale    uint64 // they have received none within the longest window
}

type pair struct {
	distance float32 // at its last reception
	worst    int32   // the bits of the greatest change of distance between two receptions; −1 before the second
}

// rank returns how many of the block's pairs come before a lane's.
func (b *pairBlock) rank(lane int) int { return bits.OnesCount64(b.followed & (1<<(lane&63) - 1)) }

// update takes the distance at a reception.
func (p *pair) update(distance float32) {
	// Floats without a sign order like their bits, and integers need no branch.
	change := int32(math.Float32bits(distance-p.distance) &^ (1 << 31))
	p.distance, p.worst = distance, max(p.worst, change)
}

// remove takes out the pair in a lane of a block whose pairs begin at first.
func (s *stream) remove(b *pairBlock, first, lane int) pair {
	i := first + b.rank(lane)
	old := s.pairs[i]
	s.pairs, s.lapses = slices.Delete(s.pairs, i, i+1), slices.Delete(s.lapses, i, i+1)
	b.followed, b.fresh, b.stale = b.followed&^(1<<lane), b.fresh&^(1<<lane), b.stale&^(1<<lane)
	return old
}

// insert adds fresh pairs in some lanes of a block.
func (s *stream) insert(block int, lanes uint64, distance *simd.Floats) {
	at, first := 0, 0
	for ; at < len(s.blocks) && s.blocks[at].index < block; at++ {
		first += bits.OnesCount64(s.blocks[at].followed)
	}
	if at == len(s.blocks) || s.blocks[at].index != block {
		s.blocks = slices.Insert(s.blocks, at, pairBlock{index: block})
	}
	b := &s.blocks[at]
	b.followed, b.fresh = b.followed|lanes, b.fresh|lanes
	// Going from the last new pair to the first, each old one moves only once.
	end, gap := len(s.pairs), bits.OnesCount64(lanes)
	s.pairs, s.lapses = slices.Grow(s.pairs, gap)[:end+gap], slices.Grow(s.lapses, gap)[:end+gap]
	for ; gap > 0; gap-- {
		lane := bits.Len64(lanes) - 1
		i := first + b.rank(lane)
		copy(s.pairs[i+1:], s.pairs[i+1-gap:end])
		copy(s.lapses[i+1:], s.lapses[i+1-gap:end])
		s.pairs[i], end, lanes = pair{distance[lane], -1}, i+1-gap, lanes&^(1<<lane)
	}
}

// reindexing is the memory with which streams are carried to a new layout.
type reindexing struct {
	old     stream
	indexes []int       // of old's pairs in the new layout, or −1
	blocks  []pairBlock // by index
	firsts  []int       // where each block's pairs begin
}

// move puts a stream's pairs into the order of a new layout, and gives up those whose receivers have left.
func (r *reindexing) move(s *stream, from, to *spatial.Layout, retire func(pair)) {
	r.old = stream{blocks: append(r.old.blocks[:0], s.blocks...), pairs: append(r.old.pairs[:0], s.pairs...), lapses: append(r.old.lapses[:0], s.lapses...)}
	r.indexes, s.blocks = r.indexes[:0], s.blocks[:0]
	for _, old := range r.old.blocks {
		for lane := range simd.Each(old.followed) {
			index := from.Follow(old.index*simd.Lanes+lane, to)
			if r.indexes = append(r.indexes, index); index < 0 {
				continue
			}
			block, toLane := simd.Split(index)
			for len(r.blocks) <= block {
				r.blocks, r.firsts = append(r.blocks, pairBlock{index: len(r.blocks)}), append(r.firsts, 0)
			}
			b := &r.blocks[block]
			if b.followed == 0 {
				s.blocks = append(s.blocks, *b)
			}
			b.followed |= 1 << toLane
			simd.CopyBit(&b.fresh, toLane, old.fresh, lane)
			simd.CopyBit(&b.stale, toLane, old.stale, lane)
		}
	}
	slices.SortFunc(s.blocks, func(a, b pairBlock) int { return a.index - b.index })
	count := 0
	for i, b := range s.blocks {
		s.blocks[i], r.firsts[b.index] = r.blocks[b.index], count
		count += bits.OnesCount64(s.blocks[i].followed)
	}
	s.pairs, s.lapses = s.pairs[:count], s.lapses[:count]
	for i, index := range r.indexes {
		if index < 0 {
			retire(r.old.pairs[i])
			continue
		}
		block, lane := simd.Split(index)
		at := r.firsts[block] + r.blocks[block].rank(lane)
		s.pairs[at], s.lapses[at] = r.old.pairs[i], r.old.lapses[i]
	}
	for _, b := range s.blocks {
		r.blocks[b.index] = pairBlock{index: b.index}
	}
}
