package link

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
)

// Budget is the power of one transmission at the nodes that it reaches.
type Budget struct {
	Blocks []int         // of the world's present layout, each at most once
	Power  []simd.Floats // in mW, one row for each of Blocks; 0 below the cut-off
}

// Reset empties the budget and keeps its memory.
func (b *Budget) Reset() { b.Blocks, b.Power = b.Blocks[:0], b.Power[:0] }

// Row returns the powers in a block, and adds a row of zeros if the budget has none there.
// The row is valid until the next call.
func (b *Budget) Row(block int) *simd.Floats {
	i := slices.Index(b.Blocks, block)
	if i < 0 {
		i, b.Blocks, b.Power = len(b.Blocks), append(b.Blocks, block), append(b.Power, simd.Floats{})
	}
	return &b.Power[i]
}

func (b *Budget) copyFrom(o *Budget) {
	b.Blocks, b.Power = append(b.Blocks[:0], o.Blocks...), append(b.Power[:0], o.Power...)
}
