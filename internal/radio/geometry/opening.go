package geometry

import (
	"math"
	"math/bits"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
)

const rayWords = Rays / 32

// opening is a set of rays: those on which a signal may get to some distance.
type opening struct {
	rays [rayWords]uint32
	gaps [rayWords]uint32 // from each word's first ray to the first open one in the words after it
}

func (o *opening) openAll() {
	for i := range o.rays {
		o.rays[i], o.gaps[i] = math.MaxUint32, 32
	}
}

// measureGaps must follow a change of the rays. It reports whether any is open.
func (o *opening) measureGaps() bool {
	next := uint32(2 * Rays) // the first open ray of the second lap
	for i, word := range &o.rays {
		if word != 0 {
			next = uint32(Rays + 32*i + bits.TrailingZeros32(word))
			break
		}
	}
	if next == 2*Rays {
		return false
	}
	for i := rayWords - 1; i >= 0; i-- {
		word, start := o.rays[i], uint32(32*i)
		o.gaps[i] = next - start
		first := start + uint32(bits.TrailingZeros32(word)) // outside the if, which then needs no branch
		if word != 0 {
			next = first
		}
	}
	return true
}

// meets reports whether any of count rays from first is open. Kernels may call it.
func (o *opening) meets(first, count uint32) bool {
	word, skipped := first>>5&(rayWords-1), first&31
	return o.rays[word]>>skipped<<(32-min(count, 32)) != 0 || o.gaps[word] < skipped+count
}

// openSpansLoop returns the boxes that lie on an open ray, and those that begin within a distance.
//
//simd:kernel
func openSpansLoop(s *Spans, o *opening, distance float32) (open, near uint64) {
	for i := range s.First {
		open |= simd.Bit(o.meets(s.First[i], s.Count[i])) << i
		near |= simd.Bit(s.Near[i] <= distance) << i
	}
	return open, near
}

// stoppedRaysLoop returns those of 64 rays that have left so many buildings before they are 1/near long, and those that
// have left one fewer, if they ran for so many metres inside the first. The layers hold inverse distances.
//
//simd:kernel
func stoppedRaysLoop(enterFirst, leaveFirst, leaveFewer, leaveAll *simd.Floats, near, metres float32) (set uint64) {
	for i := range leaveAll {
		in, out := enterFirst[i], leaveFirst[i]
		set |= simd.Bit(leaveAll[i] > near || leaveFewer[i] > near && in-out > metres*in*out) << i
	}
	return set
}
