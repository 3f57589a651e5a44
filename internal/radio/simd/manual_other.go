//go:build !amd64

package simd

// Add is documented in manual_amd64.go.
func Add(sum *Sums, level, power *Floats) { add(sum, level, power) }

// Subtract is documented in manual_amd64.go.
func Subtract(sum *Sums, level, power *Floats) { subtract(sum, level, power) }

// AddHalves is documented in manual_amd64.go.
func AddHalves(sum *Floats, rows *[Lanes]Halves, set uint64) { addHalves(sum, rows, set) }
