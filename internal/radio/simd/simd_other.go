//go:build !amd64

package simd

import "unsafe"

// Powers is documented in simd_amd64.go.
func Powers(out, x, y *Floats, table *Words, s *Source) {
	powers(out, x, y, table, s)
}

// Fade is documented in simd_amd64.go.
func Fade(power *Floats, keys *Words, gains *FadeTable, key uint32, floor float32) {
	fade(power, keys, gains, key, floor)
}

// Add is documented in simd_amd64.go.
func Add(sum *Sums, level, power *Floats) {
	add(sum, level, power)
}

// Subtract is documented in simd_amd64.go.
func Subtract(sum *Sums, level, power *Floats) {
	subtract(sum, level, power)
}

// Accumulate is documented in simd_amd64.go.
func Accumulate(sum, power *Floats) {
	accumulate(sum, power)
}

// Cut is documented in simd_amd64.go.
func Cut(power *Floats, floor float32) {
	cut(power, floor)
}

// Halve is documented in simd_amd64.go.
func Halve(b *Halves, f *Floats) {
	halve(b, f)
}

// AddHalves is documented in simd_amd64.go.
func AddHalves(sum *Floats, rows *[Lanes]Halves, set uint64) {
	addHalves(sum, rows, set)
}

// Prefetch is documented in simd_amd64.go.
func Prefetch(*[Lanes]unsafe.Pointer, uint64) {}

// Within is documented in simd_amd64.go.
func Within(w *Words, from, span uint32) (set uint64) {
	return within(w, from, span)
}

// AtLeast is documented in simd_amd64.go.
func AtLeast(a, b *Floats) (set uint64) {
	return atLeast(a, b)
}

// Above is documented in simd_amd64.go.
func Above(power, level *Floats, ratio, noise float32) (set uint64) {
	return above(power, level, ratio, noise)
}

// Toggle is documented in simd_amd64.go.
func Toggle(since, total *Words, set uint64, now uint32) {
	toggle(since, total, set, now)
}

// Measure is documented in simd_amd64.go.
func Measure(distance *Floats, bin *Words, x, y *Floats, r *Bins) (set uint64) {
	return measure(distance, bin, x, y, r)
}
