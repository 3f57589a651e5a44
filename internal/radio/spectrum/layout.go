package spectrum

import (
	"cmp"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/link"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

// follow gives the channel the blocks of a view.
func (c *Channel) follow(view *spatial.View) {
	former := c.layout
	if view.Layout != former {
		c.Blocks, c.far, c.unsettled, c.layout = nil, nil, nil, view.Layout
	}
	for len(c.Blocks) < len(view.Blocks) {
		c.Blocks = append(c.Blocks, &Block{Energy: new(Energy), Thresholds: noThresholds})
	}
	for len(c.far) < len(view.Bounds) {
		c.far = append(c.far, new(farField))
	}
	if view.Layout == former {
		return
	}
	slices.SortFunc(c.signals, func(x, y *Signal) int { return cmp.Compare(x.ID, y.ID) }) // arrivals are in that order
	for _, s := range c.signals {
		if s.onAir {
			s.Budget = c.reindex(s, former)
			c.addRows(s)
		}
	}
}

// reindex returns a signal's budget in the channel's layout, with its far field spread over the nodes.
func (c *Channel) reindex(s *Signal, former *spatial.Layout) (moved link.Budget) {
	var rows spatial.Columns[simd.Floats]
	renumbering := spatial.Renumbering[simd.Floats]{Held: simd.Positive}
	rows.Follow(former, &renumbering)
	for row, block := range s.Blocks {
		*rows.At(block) = s.Power[row]
	}
	for row, group := range s.FarGroups {
		for block := range simd.Each(simd.Positive(&s.FarPower[row])) {
			*rows.At(group*simd.Lanes + block) = simd.Floats(slices.Repeat(s.FarPower[row][block:block+1], simd.Lanes))
		}
	}
	rows.Follow(c.layout, &renumbering)
	if s.Sender != nil && s.Sender.Index >= 0 {
		rows.At(s.Sender.Index / simd.Lanes) // a frame always reaches its sender's block
	}
	for _, row := range rows.Blocks {
		moved.Blocks, moved.Power = append(moved.Blocks, row.Index), append(moved.Power, row.State)
	}
	return moved
}
