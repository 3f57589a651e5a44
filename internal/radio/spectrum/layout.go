package spectrum

import (
	"cmp"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/link"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

// follow gives the band the blocks of a view.
func (b *Band) follow(view *spatial.View) {
	former := b.layout
	if view.Layout != former {
		b.Blocks, b.far, b.unsettled, b.layout = nil, nil, nil, view.Layout
	}
	for len(b.Blocks) < len(view.Blocks) {
		b.Blocks = append(b.Blocks, &Block{Energy: new(Energy), Thresholds: noThresholds})
	}
	for len(b.far) < len(view.Bounds) {
		b.far = append(b.far, new(farField))
	}
	if view.Layout == former {
		return
	}
	slices.SortFunc(b.signals, func(x, y *Signal) int { return cmp.Compare(x.ID, y.ID) }) // arrivals are in that order
	for _, s := range b.signals {
		if s.onAir {
			s.Budget = b.reindex(s, former)
			b.addRows(s)
		}
	}
}

// reindex returns a signal's budget in the band's layout, with its far field spread over the nodes.
func (b *Band) reindex(s *Signal, former *spatial.Layout) (moved link.Budget) {
	rows := make([]int, len(b.Blocks)) // 1 + each block's row in moved
	set := func(index int, power float32) {
		if index < 0 {
			return
		}
		block, lane := simd.Split(index)
		if rows[block] == 0 {
			moved.Blocks, moved.Power = append(moved.Blocks, block), append(moved.Power, simd.Floats{})
			rows[block] = len(moved.Blocks)
		}
		moved.Power[rows[block]-1][lane] += power
	}
	for row, block := range s.Blocks {
		for lane := range simd.Each(simd.Positive(&s.Power[row])) {
			set(former.Follow(block*simd.Lanes+lane, b.layout), s.Power[row][lane])
		}
	}
	for row, group := range s.FarGroups {
		for block := range simd.Each(simd.Positive(&s.FarPower[row])) {
			for lane := range simd.Lanes {
				set(former.Follow((group*simd.Lanes+block)*simd.Lanes+lane, b.layout), s.FarPower[row][block])
			}
		}
	}
	for _, n := range s.Senders {
		set(n.Index, 0) // a signal always reaches its senders' blocks
	}
	return moved
}
