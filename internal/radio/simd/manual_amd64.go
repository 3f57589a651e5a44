package simd

//go:noescape
func addSigned(sum *Sums, level, power *Floats, sign float64)

// AddHalves adds the rows of a set to sum.
//
//go:noescape
func AddHalves(sum *Floats, rows *[Lanes]Halves, set uint64)

// The assembly calls these on a processor without vectors.
var _, _ = addSignedLoop, addHalvesLoop
