package lanes

import (
	"iter"
	"math/bits"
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

// Split returns the block and the lane of a seat, which numbers lanes across blocks.
func Split(seat int) (block, lane int) { return seat >> 6, seat & (Count - 1) }

// Has reports whether a lane is in a set.
func Has(set uint64, lane int) bool { return set>>(lane&(Count-1))&1 != 0 }

// Tally adds one to counts[bins[lane]] for each lane of set.
// It reads four bins before it writes any, since reads were found to stall behind the writes.
func Tally(counts []int32, bins *Words, set uint64) {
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
func First(set uint64) int { return bits.TrailingZeros64(set) & (Count - 1) }
