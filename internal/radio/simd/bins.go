package simd

import "math/bits"

// Bins are rings of equal width around a point, into which Measure sorts nodes.
type Bins struct {
	X, Y  float32
	Bin   float32
	Range float32
}

// measure finds each lane's distance and bin, and returns the lanes closer than r.Range.
//
//simd:kernel Measure
func measure(distance *Floats, bin *Words, x, y *Floats, r *Bins) (set uint64) {
	for i := range distance {
		d := Sqrt(Norm2(x[i]-r.X, y[i]-r.Y))
		distance[i], bin[i] = d, uint32(int32(Min(d, r.Range)/r.Bin))
		set |= Bit(d < r.Range) << i
	}
	return set
}

// HistogramSlack is how many counts Histogram may touch, by adding 0, after the last bin.
const HistogramSlack = 8

// Histogram adds one to counts[bins[lane]] for each lane of set. No such bin is below first.
func Histogram(counts []int32, bins *Words, set uint64, first uint32) {
	if bits.OnesCount64(set) > 6 {
		// Neighbours lie in a few adjacent bins, so eight are counted at once.
		low, high, rest := CountEight(bins, set, first)
		c := (*[HistogramSlack]int32)(counts[first:])
		c[0], c[1], c[2], c[3] = c[0]+int32(low&255), c[1]+int32(low>>8&255), c[2]+int32(low>>16&255), c[3]+int32(low>>24)
		c[4], c[5], c[6], c[7] = c[4]+int32(high&255), c[5]+int32(high>>8&255), c[6]+int32(high>>16&255), c[7]+int32(high>>24)
		set = rest
	}
	for ; set != 0; set &= set - 1 {
		counts[bins[First(set)]]++
	}
}

// countEight counts the lanes of a set in the eight bins from first, a byte for each. It returns the lanes in other bins too.
//
//simd:kernel CountEight
func countEight(bins *Words, set uint64, first uint32) (low, high uint32, rest uint64) {
	for i := range bins {
		if place := bins[i] - first; Has(set, i) {
			low += 1 << (place << 3)
			high += 1 << (place<<3 - 32)
			rest |= Bit(place > 7) << i
		}
	}
	return low, high, rest
}
