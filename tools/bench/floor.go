//go:build linux

package main

import (
	"math/rand/v2"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
)

// touch returns the µs that it takes to find one frame's power at so many nodes
// on 2 km of road and add it to their sums, which no simulation of every link can avoid.
func touch(nodes int) float64 {
	type block struct {
		x, y, level, power simd.Floats
		sum                simd.Sums
		table              simd.Words
	}
	blocks := make([]block, (nodes+simd.Lanes-1)/simd.Lanes)
	for seat := range nodes {
		i, lane := simd.Split(seat)
		blocks[i].x[lane] = float32(2000 * seat / nodes)
	}
	source := simd.Source{Gains: make([]float32, simd.GainCells), Power: 1, Reach2: 4e6}
	const frames = 2_000_000
	began := time.Now()
	for range frames {
		source.X = 2000 * rand.Float32()
		for i := range blocks {
			b := &blocks[i]
			simd.Powers(&b.power, &b.x, &b.y, &b.table, &source)
			simd.Add(&b.sum, &b.level, &b.power)
		}
	}
	return time.Since(began).Seconds() * 1e6 / frames
}
