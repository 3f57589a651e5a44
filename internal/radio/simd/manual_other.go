//go:build !amd64

package simd

// Add is documented in manual_amd64.go.
func Add(sum *Sums, level, power *Floats, base float32) { add(sum, level, power, base) }

// Subtract is documented in manual_amd64.go.
func Subtract(sum *Sums, level, power *Floats, base float32) { subtract(sum, level, power, base) }

// Round is documented in manual_amd64.go.
func Round(sum *Sums, level *Floats, base float32) { round(sum, level, base) }

// Halve is documented in manual_amd64.go.
func Halve(b *Halves, f *Floats) { halve(b, f) }

// AddHalves is documented in manual_amd64.go.
func AddHalves(sum *Floats, rows *[Lanes]Halves, set uint64) { addHalves(sum, rows, set) }
