// Package combining keeps what receivers have made of the earlier copies of a packet that is sent several times.
package combining

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

// Copies is one packet at all its receivers. The zero value is empty.
type Copies struct{ spatial.Columns[Block] }

// Block is a packet at 64 receivers.
type Block struct {
	Decoded uint64
	SINR    simd.Floats // summed over the copies
}

func (b *Block) held() uint64 { return b.Decoded | simd.Positive(&b.SINR) }

// In returns a block of a layout, which must not be older than that of the last call. It is valid until the next.
func (c *Copies) In(layout *spatial.Layout, block int) *Block {
	c.Follow(layout, &spatial.Renumbering[Block]{Held: (*Block).held})
	return c.At(block)
}
