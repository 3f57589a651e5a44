//go:build !amd64

package propagation

// sweepVectors is documented in star_amd64.go.
func (*starSweep) sweepVectors(_, _, _, _ []float32) int { return 0 }
