package sidelink

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

// combiner is what the receivers have kept of a packet's earlier copies.
type combiner struct {
	layout *spatial.Layout
	blocks []combined
}

type combined struct {
	block   int
	decoded uint64
	sinr    simd.Floats // summed over the copies
}

func (c *combiner) in(block int) *combined {
	for i := range c.blocks {
		if c.blocks[i].block == block {
			return &c.blocks[i]
		}
	}
	c.blocks = append(c.blocks, combined{block: block})
	return &c.blocks[len(c.blocks)-1]
}

// follow brings what has been kept to a layout.
func (c *combiner) follow(layout *spatial.Layout) {
	old := *c
	if c.layout = layout; old.layout == layout || len(old.blocks) == 0 {
		return
	}
	c.blocks = nil
	for _, from := range old.blocks {
		for lane := range simd.Each(from.decoded | simd.Positive(&from.sinr)) {
			if index := old.layout.Follow(from.block*simd.Lanes+lane, layout); index >= 0 {
				block, toLane := simd.Split(index)
				to := c.in(block)
				to.sinr[toLane] = from.sinr[lane]
				simd.CopyBit(&to.decoded, toLane, from.decoded, lane)
			}
		}
	}
}

// combine takes the lanes that decoded a copy's SCI, and those that decoded its data from this copy alone.
// It returns those that decode it with the help of earlier copies too, and those of them that had not yet.
func (a arrival) combine(block int, control, alone uint64, keys *simd.Words) (received, first uint64) {
	p, kept := a.packet, a.packet.in(block)
	received = alone
	if a.station.rules.Combining {
		received |= control & kept.decoded
		for lane := range simd.Each(control &^ received) {
			kept.sinr[lane] += a.dataSINR(lane)
			if kept.sinr[lane] >= p.format.data.needs(a.dataKey, keys[lane]) {
				received |= 1 << lane
			}
		}
	}
	first = received &^ kept.decoded
	kept.decoded |= received
	return received, first
}
