package link

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

//go:generate go run ../../../tools/kernels

const (
	// farRadii is how many of its own radii away a block must be to count as far. With fewer, neighbours
	// sense the far field too much alike, and in a saturated city 4 raise delivery within 50 m by half a point.
	farRadii = 5
	// leastBlocksForFar is the size of world from which a far field saves time.
	leastBlocksForFar = 16
)

// farBlocksLoop returns the blocks that are far from a point, and wholly beyond a distance from it.
//
//simd:kernel
func farBlocksLoop(b *spatial.Bounds, x, y, distance float32) (set uint64) {
	for i := range b.X {
		least := simd.Max(farRadii*b.Radius[i], distance+b.Radius[i])
		set |= simd.Bit(simd.Norm2(b.X[i]-x, b.Y[i]-y) > simd.Square(least)) << i
	}
	return set
}

// addFar gives those of a group's blocks in reach that are far one power each, and returns the rest.
func (w *worker) addFar(b *Budget, s *source, group int, inReach uint64) uint64 {
	bounds, antennas := &s.view.Bounds[group], w.blockGroups[group]
	far := inReach &^ antennas.mixed & farBlocks(bounds, s.X, s.Y, s.farFrom)
	if far != 0 {
		b.FarGroups, b.FarPower = append(b.FarGroups, group), grow(b.FarPower)
		mean := &w.mean
		*mean = s.Source
		mean.Power, mean.Floor = mean.Power*w.meanFade, w.floor
		s.group.law.powers(&b.FarPower[len(b.FarPower)-1], &bounds.X, &bounds.Y, &antennas.kinds, mean, far)
	}
	return inReach &^ far
}
