package metrics

import (
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

//go:generate go run ../../../tools/kernels

// stream is one sender's beacons, or one of the packets of each, and the pairs that are followed for it.
type stream struct {
	blocks      []pairBlock // in any order
	first, last reception
}

// pairBlock is the pairs of a stream whose receivers are in one block.
type pairBlock struct {
	// For each pair: its distance at the last reception, as the upper 24 bits of a float32.
	// The lower 8 are its worst update distance in updateSteps, rounded up, plus 1; 0 before the second reception.
	updates simd.Words

	index    int
	followed uint64
	fresh    uint64      // they received the stream's last message
	stale    uint64      // they have received none within the longest window
	lapses   []reception // for each lane of followed that is not fresh, in order: the last message that it received
	_        [8]byte     // makes each block start on a cache line
}

const (
	stepBits     = 1<<8 - 1
	distanceBits = math.MaxUint32 - stepBits
)

func distanceIn(update uint32) float32 { return math.Float32frombits(update & distanceBits) }

// noteReceptions updates the pairs that received a beacon: some again, and some for the first time.
//
//simd:kernel updatePairs
func noteReceptions(updates *simd.Words, distance *simd.Floats, again, first uint64) {
	for i := range updates {
		now := math.Float32bits(distance[i]) & distanceBits
		steps := simd.Min(simd.Abs(distanceIn(now)-distanceIn(updates[i]))*(1/updateStep), updateSteps)
		worst := uint32(int32(steps)) + 1
		if float32(int32(steps)) < steps {
			worst = uint32(int32(steps)) + 2
		}
		if simd.Has(again, i) {
			updates[i] = now | max(updates[i]&stepBits, worst)
		}
		if simd.Has(first, i) {
			updates[i] = now
		}
	}
}

// pairsWithin returns the pairs whose distance has changed by at most so much since their last reception.
//
//simd:kernel unchanged
func pairsWithin(updates *simd.Words, distance *simd.Floats, within float32) (set uint64) {
	for i := range updates {
		set |= simd.Bit(simd.Abs(distanceIn(math.Float32bits(distance[i]))-distanceIn(updates[i])) <= within) << i
	}
	return set
}

// block returns the stream's pairs in a block, and adds the block if there are none.
func (s *stream) block(index int) *pairBlock {
	for i := range s.blocks {
		if s.blocks[i].index == index {
			return &s.blocks[i]
		}
	}
	if len(s.blocks) == cap(s.blocks) { // append would double them
		s.blocks = append(make([]pairBlock, 0, len(s.blocks)+1+len(s.blocks)/4), s.blocks...)
	}
	s.blocks = s.blocks[:len(s.blocks)+1]
	b := &s.blocks[len(s.blocks)-1]
	b.index, b.followed, b.fresh, b.stale, b.lapses = index, 0, 0, 0, b.lapses[:0]
	return b
}

// drop removes a block that has no pairs left, and keeps its memory for the next.
func (s *stream) drop(i int) {
	last := len(s.blocks) - 1
	s.blocks[i], s.blocks[last] = s.blocks[last], s.blocks[i]
	s.blocks = s.blocks[:last]
}

// reindexing is the memory with which streams are carried to a new layout.
type reindexing struct {
	blocks []movedBlock
	places []int // by block of the new layout: 1 + its place in blocks, or 0
}

type movedBlock struct {
	pairBlock
	byLane [simd.Lanes]reception
}

// move puts a stream's pairs into the blocks of a new layout, and gives up those whose receivers have left.
func (r *reindexing) move(s *stream, from, to *spatial.Layout, retire func(update uint32)) {
	r.blocks = r.blocks[:0]
	for i := range s.blocks {
		old := &s.blocks[i]
		lapses := old.lapses
		for lane := range simd.Each(old.followed) {
			var lapse reception
			if !simd.Has(old.fresh, lane) {
				lapse, lapses = lapses[0], lapses[1:]
			}
			index := from.Follow(old.index*simd.Lanes+lane, to)
			if index < 0 {
				retire(old.updates[lane])
				continue
			}
			block, toLane := simd.Split(index)
			b := r.block(block)
			b.followed |= 1 << toLane
			b.updates[toLane], b.byLane[toLane] = old.updates[lane], lapse
			simd.CopyBit(&b.fresh, toLane, old.fresh, lane)
			simd.CopyBit(&b.stale, toLane, old.stale, lane)
		}
	}
	s.blocks = s.blocks[:0]
	for i := range r.blocks {
		moved := &r.blocks[i]
		b := s.block(moved.index)
		b.updates, b.followed, b.fresh, b.stale = moved.updates, moved.followed, moved.fresh, moved.stale
		for lane := range simd.Each(b.followed &^ b.fresh) {
			b.lapses = append(b.lapses, moved.byLane[lane])
		}
		r.places[moved.index] = 0
	}
}

func (r *reindexing) block(index int) *movedBlock {
	if index >= len(r.places) {
		r.places = append(r.places, make([]int, index+1-len(r.places))...)
	}
	if r.places[index] == 0 {
		r.blocks = slices.Grow(r.blocks, 1)[:len(r.blocks)+1]
		b := &r.blocks[len(r.blocks)-1]
		b.index, b.followed, b.fresh, b.stale, r.places[index] = index, 0, 0, 0, len(r.blocks)
	}
	return &r.blocks[r.places[index]-1]
}
