package controller

import (
	"math"
)

// tally is what has happened at one node since it was last observed.
type tally struct {
	expected, delivered uint32 // of its own beacons
	neighbours          uint32
	busy                mean
	age, neighbourAge   mean // in nanoseconds
	signal              signalMean
}

type mean struct{ sum, count float64 }

func (m *mean) add(x float64) { m.sum, m.count = m.sum+x, m.count+1 }

// value is NaN for no samples.
func (m mean) value() float64 { return m.sum / m.count }

// signalMean is a mean in dBm. It multiplies the powers, to spare a logarithm for each.
type signalMean struct {
	product, logarithms, count float64
}

func (s *signalMean) add(milliwatts float32) {
	if s.count == 0 {
		s.product = 1
	}
	s.count++
	if s.product *= float64(milliwatts); s.product < 1e-250 || s.product > 1e250 {
		s.product, s.logarithms = 1, s.logarithms+math.Log10(s.product)
	}
}

func (s signalMean) dbm() float64 {
	if s.count == 0 {
		return math.NaN()
	}
	return 10 * (s.logarithms + math.Log10(s.product)) / s.count
}
