// Package combining keeps what receivers have made of the earlier copies of a packet that is sent several times.
package combining

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

// Copies is one packet at all its receivers. The zero value is empty.
type Copies struct {
	layout *spatial.Layout
	blocks []Block
}

// Block is a packet at 64 receivers.
type Block struct {
	Decoded uint64
	SINR    simd.Floats // summed over the copies
	index   int
}

// Reset empties c for another packet, and keeps its memory.
func (c *Copies) Reset() { c.layout, c.blocks = nil, c.blocks[:0] }

// In returns a block of a layout, which must not be older than that of the last call. It is valid until the next.
func (c *Copies) In(layout *spatial.Layout, block int) *Block {
	if c.layout != layout {
		c.follow(layout)
	}
	for i := range c.blocks {
		if c.blocks[i].index == block {
			return &c.blocks[i]
		}
	}
	c.blocks = append(c.blocks, Block{index: block})
	return &c.blocks[len(c.blocks)-1]
}

func (c *Copies) follow(layout *spatial.Layout) {
	old := *c
	if c.layout = layout; len(old.blocks) == 0 {
		return
	}
	c.blocks = nil
	for _, from := range old.blocks {
		for lane := range simd.Each(from.Decoded | simd.Positive(&from.SINR)) {
			if index := old.layout.Follow(from.index*simd.Lanes+lane, layout); index >= 0 {
				block, toLane := simd.Split(index)
				to := c.In(layout, block)
				to.SINR[toLane] = from.SINR[lane]
				simd.CopyBit(&to.Decoded, toLane, from.Decoded, lane)
			}
		}
	}
}
