// Package simd does the radio's arithmetic on a block of 64 nodes at a time. Each node
// has a lane, as in a vector register, and a set of lanes is the bits of a uint64.
//
// This file defines every operation in plain Go. The assembly twins give the
// same bits; for that, every product is converted before it is added, which
// keeps the compiler from fusing the two.
package simd

import "math"

// Lanes is the number of lanes in a block.
const Lanes = 64

type (
	// Floats holds one number a lane.
	Floats [Lanes]float32
	// Words holds one integer a lane.
	Words [Lanes]uint32
	// Sums holds running sums of Floats. With 29 more bits than a float32, adding a
	// signal and subtracting it again leaves no rounding error that could matter.
	Sums [Lanes]float64
)

// A gain table is indexed by the exponent and the first 8 mantissa bits of the
// squared distance, which resolves distance to 0.1 % from 0.25 m to 131 km.
const (
	gainShift = 23 - 8
	gainFirst = (127 - 4) << 8
	// GainCells is the length of a gain table.
	GainCells = 38 << 8
)

// CellEdge returns the squared distance at which a cell of a gain table begins.
func CellEdge(cell int) float32 { return math.Float32frombits(uint32(cell+gainFirst) << gainShift) }

// Source is a sender as Powers needs it.
type Source struct {
	Gains  []float32 // one gain table for each kind of receiver, end to end
	X, Y   float32
	Power  float32
	Reach2 float32 // squared distance beyond which nothing arrives; below CellEdge(GainCells)
	Floor  float32 // weaker signals count as nothing
}

func powers(out, x, y *Floats, table *Words, s *Source) {
	for i := range out {
		dx, dy := x[i]-s.X, y[i]-s.Y
		d2 := float32(dx*dx) + float32(dy*dy)
		out[i] = 0
		if d2 <= s.Reach2 {
			cell := max(math.Float32bits(d2)>>gainShift, gainFirst) - gainFirst
			if p := s.Gains[cell+table[i]] * s.Power; p >= s.Floor {
				out[i] = p
			}
		}
	}
}

const fadeBits = 13

// FadeTable holds equally likely fading gains.
type FadeTable [1 << fadeBits]float32

func fade(power *Floats, keys *Words, gains *FadeTable, key uint32, floor float32) {
	for i := range power {
		// The mixing steps of MurmurHash3's finaliser; only the top bits are used.
		h := (keys[i] ^ key) * 0x85ebca6b
		h = (h ^ h>>13) * 0xc2b2ae35
		if power[i] *= gains[h>>(32-fadeBits)]; power[i] < floor {
			power[i] = 0
		}
	}
}

func add(sum *Sums, level, power *Floats) {
	for i := range sum {
		sum[i] += float64(power[i])
		level[i] = float32(sum[i])
	}
}

func subtract(sum *Sums, level, power *Floats) {
	for i := range sum {
		sum[i] -= float64(power[i])
		level[i] = float32(sum[i])
	}
}

func accumulate(sum, power *Floats) {
	for i := range sum {
		sum[i] += power[i]
	}
}

func cut(power *Floats, floor float32) {
	for i, p := range power {
		if p < floor {
			power[i] = 0
		}
	}
}

// Halves holds Floats in half the memory, rounded to their upper 16 bits: within 0.02 dB.
// Word i has lane i in its upper half and lane i+32 in its lower.
type Halves [Lanes / 2]uint32

const halfStep = 1 << 15

func halve(b *Halves, f *Floats) {
	for i := range b {
		b[i] = (math.Float32bits(f[i])+halfStep)&^0xffff | (math.Float32bits(f[i+len(b)])+halfStep)>>16
	}
}

func addHalves(sum *Floats, rows *[Lanes]Halves, set uint64) {
	for row := range Each(set) {
		for i, w := range &rows[row] {
			sum[i] += math.Float32frombits(w &^ 0xffff)
			sum[i+Lanes/2] += math.Float32frombits(w << 16)
		}
	}
}

func within(w *Words, from, span uint32) (set uint64) {
	for i := range w {
		set |= bit(w[i]-from <= span) << i
	}
	return set
}

func atLeast(a, b *Floats) (set uint64) {
	for i := range a {
		set |= bit(a[i] >= b[i]) << i
	}
	return set
}

func above(power, level *Floats, ratio, noise float32) (set uint64) {
	for i := range power {
		set |= bit(power[i] >= ratio*(level[i]-power[i]+noise)) << i
	}
	return set
}

func toggle(since, watch *Words, set uint64, now uint32) {
	for i := range Each(set) {
		since[i] = now
		watch[i] = now - watch[i]
	}
}

// Bins are rings of equal width around a point, into which Measure sorts nodes.
type Bins struct {
	X, Y  float32
	Bin   float32
	Range float32
}

func measure(distance *Floats, bin *Words, x, y *Floats, r *Bins) (set uint64) {
	for i := range distance {
		dx, dy := x[i]-r.X, y[i]-r.Y
		d := float32(math.Sqrt(float64(float32(dx*dx) + float32(dy*dy))))
		distance[i], bin[i] = d, uint32(min(d, r.Range)/r.Bin)
		set |= bit(d < r.Range) << i
	}
	return set
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
