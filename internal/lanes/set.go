package lanes

import (
	"iter"
	"math/bits"
)

// Each yields the lanes of a set in rising order.
func Each(set uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; set != 0; set &= set - 1 {
			if !yield(bits.TrailingZeros64(set) % Count) {
				return
			}
		}
	}
}

// Split returns the block and the lane of a seat, which numbers lanes across blocks.
func Split(seat int) (block, lane int) { return seat >> 6, seat & (Count - 1) }

// Has reports whether a lane is in a set.
func Has(set uint64, lane int) bool { return set>>(lane&(Count-1))&1 != 0 }
