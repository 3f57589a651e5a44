package simd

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

// Split returns the block and the lane of a node's index.
func Split(index int) (block, lane int) { return index >> 6, index & (Lanes - 1) }

// Has reports whether a lane is in a set.
func Has(set uint64, lane int) bool { return set>>(lane&(Lanes-1))&1 != 0 }

// First returns the lowest lane of a set that is not empty.
func First(set uint64) int { return bits.TrailingZeros64(set) & (Lanes - 1) }

// Positive returns the lanes that hold a signal.
func Positive(power *Floats) uint64 { return Exceeding(power, 0) }

// Room returns n elements in the memory of *s, which it replaces if that is too small.
func Room[T any](s *[]T, n int) []T {
	if cap(*s) < n {
		*s = make([]T, 2*n)
	}
	return (*s)[:n]
}
