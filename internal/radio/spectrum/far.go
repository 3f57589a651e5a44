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
	changed bool        // since the band last settled
	_       [63]byte    // makes each start on a cache line
}

// driftedLoop returns the blocks whose levels no longer hold their far field closely enough.
//
//simd:kernel
func driftedLoop(f *farField, noise float32) (set uint64) {
	for i := range f.level {
		set |= simd.Bit(simd.Abs(f.level[i]-f.applied[i]) > farTolerance*(f.applied[i]+noise)) << i
	}
	return set
}

// changeFar adds or subtracts a signal's far field.
func (b *Band) changeFar(s *Signal, change func(sum *simd.Sums, level, power *simd.Floats)) {
	for i, group := range s.FarGroups {
		f := b.far[group]
		if change(&f.sum, &f.level, &s.FarPower[i]); !f.changed {
			f.changed, b.hasFar, b.unsettled = true, true, append(b.unsettled, group)
		}
	}
}

// applyFar returns the change of a block's far field, which the caller adds to its levels.
func (b *Band) applyFar(block int) (change float32) {
	if b.hasFar {
		f, lane := b.far[block>>6], block&(simd.Lanes-1)
		change, f.applied[lane] = f.level[lane]-f.applied[lane], f.level[lane]
	}
	return change
}

// appliedFar returns the far field that a block's levels hold.
func (b *Band) appliedFar(block int) float32 {
	group, lane := simd.Split(block)
	return b.far[group].applied[lane]
}

// Settle brings the far field into the levels of the blocks where it has drifted. Add and Remove do so only for the
// blocks of the signal's budget. Whoever adds or removes signals with a far field calls it, once for all of one instant.
// The receivers are told of it as of a signal without powers.
func (b *Band) Settle() {
	s := &b.settling
	s.Blocks = s.Blocks[:0]
	for _, group := range b.unsettled {
		f := b.far[group]
		f.changed = false
		for lane := range simd.Each(drifted(f, b.Noise)) {
			s.Blocks = append(s.Blocks, group*simd.Lanes+lane)
		}
	}
	if b.unsettled = b.unsettled[:0]; len(s.Blocks) == 0 {
		return
	}
	b.beforeChange(s)
	for _, block := range s.Blocks {
		b.Blocks[block].shift(b.applyFar(block))
	}
	b.afterChange(s)
}
