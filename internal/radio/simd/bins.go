package simd

import "math/bits"

// Bins are rings of equal width around a point, into which Measure sorts nodes.
type Bins struct {
	X, Y  float32
	Bin   float32
	Range float32
}

func (r *Bins) place(x, y float32) (distance float32, bin uint32) {
	distance = Sqrt(Norm2(x-r.X, y-r.Y))
	return distance, uint32(int32(Min(distance, r.Range) / r.Bin))
}

// MeasureLoop finds each lane's distance and bin, and returns the lanes closer than r.Range.
//
//simd:kernel
func MeasureLoop(distance *Floats, bin *Words, x, y *Floats, r *Bins) (set uint64) {
	for i := range distance {
		d, b := r.place(x[i], y[i])
		distance[i], bin[i] = d, b
		set |= Bit(d < r.Range) << i
	}
	return set
}

// HistogramSlack is how many counts Histogram and Count may touch, by adding 0, after the last bin.
const HistogramSlack = 8

// Histogram adds one to counts[bins[lane]] for each lane of set. No such bin is below first.
func Histogram(counts []int32, bins *Words, set uint64, first uint32) {
	if bits.OnesCount64(set) > 6 {
		// Neighbours lie in a few adjacent bins, so eight are counted at once.
		low, high, rest := CountEight(bins, set, first)
		addBytes(counts[first:], low, high)
		set = rest
	}
	for ; set != 0; set &= set - 1 {
		counts[bins[First(set)]]++
	}
}

// Count is Measure and Histogram in one, for a caller that needs no distances. It returns the lanes that it counted.
func (r *Bins) Count(counts []int32, x, y *Floats, set uint64, first uint32) uint64 {
	low, high, inRange, rest := MeasureEight(x, y, r, set, first)
	addBytes(counts[first:], low, high)
	for lane := range Each(rest) {
		_, bin := r.place(x[lane], y[lane])
		counts[bin]++
	}
	return inRange
}

func addBytes(counts []int32, low, high uint32) {
	c := (*[HistogramSlack]int32)(counts)
	c[0], c[1], c[2], c[3] = c[0]+int32(low&255), c[1]+int32(low>>8&255), c[2]+int32(low>>16&255), c[3]+int32(low>>24)
	c[4], c[5], c[6], c[7] = c[4]+int32(high&255), c[5]+int32(high>>8&255), c[6]+int32(high>>16&255), c[7]+int32(high>>24)
}

// CountEightLoop counts the lanes of a set in the eight bins from first, a byte for each. It returns the lanes in other bins too.
//
//simd:kernel
func CountEightLoop(bins *Words, set uint64, first uint32) (low, high uint32, rest uint64) {
	for i := range bins {
		place := bins[i] - first
		if Has(set, i) {
			low += 1 << (place << 3)
			high += 1 << (place<<3 - 32)
			rest |= Bit(place > 7) << i
		}
	}
	return low, high, rest
}

// MeasureEightLoop is CountEight for those of a set of points that are closer than r.Range, which it returns.
//
//simd:kernel
func MeasureEightLoop(x, y *Floats, r *Bins, set uint64, first uint32) (low, high uint32, inRange, rest uint64) {
	for i := range x {
		d, bin := r.place(x[i], y[i])
		counted, shift := d < r.Range && Has(set, i), uint32(64)
		if counted {
			shift = (bin - first) << 3
		}
		low += 1 << shift
		high += 1 << (shift - 32)
		inRange |= Bit(counted) << i
		rest |= Bit(counted && shift >= 64) << i
	}
	return low, high, inRange, rest
}
