package simd

import (
	"iter"
	"math/bits"
	"slices"
)

// Each yields the lanes of a set in rising order.
func Each(set uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; set != 0; set &= set - 1 {
			if !yield(First(set)) {
				return
			}
		}
	}
}

// Split returns the block and the lane of a node's index.
func Split(seat int) (block, lane int) { return seat >> 6, seat & (Lanes - 1) }

// Has reports whether a lane is in a set.
func Has(set uint64, lane int) bool { return set>>(lane&(Lanes-1))&1 != 0 }

// Histogram adds one to counts[bins[lane]] for each lane of set.
// It reads four bins before it writes any, because reads stall behind the writes.
func Histogram(counts []int32, bins *Words, set uint64) {
	for n := bits.OnesCount64(set); n >= 4; n -= 4 {
		second := set & (set - 1)
		third := second & (second - 1)
		fourth := third & (third - 1)
		a, b := bins[First(set)], bins[First(second)]
		c, d := bins[First(third)], bins[First(fourth)]
		counts[a]++
		counts[b]++
		counts[c]++
		counts[d]++
		set = fourth & (fourth - 1)
	}
	for ; set != 0; set &= set - 1 {
		counts[bins[First(set)]]++
	}
}

// First returns the lowest lane of a set that is not empty.
func First(set uint64) int { return bits.TrailingZeros64(set) & (Lanes - 1) }

// minPower is a threshold that every nonzero signal passes.
var minPower = Floats(slices.Repeat([]float32{1e-30}, Lanes))

// Positive returns the lanes that hold a signal.
func Positive(power *Floats) uint64 { return AtLeast(power, &minPower) }

// CopyBit adds toLane to a set if fromLane is in another.
func CopyBit(to *uint64, toLane int, from uint64, fromLane int) {
	*to |= from >> fromLane & 1 << toLane
}
