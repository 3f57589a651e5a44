package spectrum

import "github.com/v2xbridge/v2xbridge/internal/radio/simd"

// farTolerance is how far a block's far field may drift, as a share of that field and
// the noise, before the block's levels are updated for its sake: 0.2 dB.
const farTolerance = 0.05

// farField is the far signals at 64 blocks, with a lane for each block. See link.Budget.
type farField struct {
	sum     simd.Sums
	level   simd.Floats // sum, rounded
	applied simd.Floats // what the blocks' levels hold of it
}

// farDrifted returns the blocks whose levels no longer hold their far field closely enough.
//
//simd:kernel drifted
func farDrifted(f *farField, noise float32) (set uint64) {
	for i := range f.level {
		set |= simd.Bit(simd.Abs(f.level[i]-f.applied[i]) > farTolerance*(f.applied[i]+noise)) << i
	}
	return set
}

// changeFar adds or subtracts a signal's far field, and lists the blocks that the signal affects.
func (b *Band) changeFar(s *Signal, change func(sum *simd.Sums, level, power *simd.Floats, base float32)) {
	s.Affected = append(s.Affected[:0], s.Blocks...)
	for i, group := range s.FarGroups {
		f := b.far[group]
		change(&f.sum, &f.level, &s.FarPower[i], 0)
		for lane := range simd.Each(drifted(f, b.Noise)) {
			s.Affected = append(s.Affected, group*simd.Lanes+lane)
		}
	}
}

// applyFar returns a block's present far field, which the caller puts into its levels.
func (b *Band) applyFar(block int) float32 {
	group, lane := simd.Split(block)
	f := b.far[group]
	f.applied[lane] = f.level[lane]
	return f.level[lane]
}

// refreshFar updates the blocks that a signal affects only by its far field.
func (b *Band) refreshFar(s *Signal) {
	for _, block := range s.Affected[len(s.Blocks):] {
		at := b.Blocks[block]
		simd.Round(&at.sum, &at.Level, b.applyFar(block))
	}
}
