package propagation

import "golang.org/x/sys/cpu"

// sweepVectors does the work of sweep for as many links as fill whole vectors, and returns their number.
func (s *starSweep) sweepVectors(power, x, y, height []float32) int {
	n := len(power) &^ 7
	if n == 0 || !cpu.X86.HasAVX2 {
		return 0
	}
	starSweepAVX2(s, &power[0], &x[0], &y[0], &height[0], n)
	return n
}

//go:noescape
func starSweepAVX2(s *starSweep, power, x, y, height *float32, n int)
