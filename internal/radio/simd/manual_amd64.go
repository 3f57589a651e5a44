package simd

// Add adds power to sum, and sets level to the rounded sum.
//
//go:noescape
func Add(sum *Sums, level, power *Floats)

// Subtract undoes Add.
//
//go:noescape
func Subtract(sum *Sums, level, power *Floats)

// AddHalves adds the rows of a set, which is not empty, to sum.
//
//go:noescape
func AddHalves(sum *Floats, rows *[Lanes]Halves, set uint64)

// The assembly calls these on a processor without vectors.
var _, _, _ = add, subtract, addHalves
