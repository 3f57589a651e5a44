package apps

import "math"

// knotBits is how many leading bits of a mantissa choose its knot.
const knotBits = 7

// knots has the inverse and the natural logarithm of evenly spaced numbers from 1 to 2.
var knots = func() (all [1 << knotBits]struct{ inverse, log float64 }) {
	for i := range all {
		x := 1 + float64(i)/(1<<knotBits)
		all[i].inverse, all[i].log = 1/x, math.Log(x)
	}
	return all
}()

// decibels converts a ratio, within 10⁻⁸ dB. It returns NaN for 0, which stands for one that is not known.
// Every reception needs two of these, and math.Log10 would take a third of its time.
func decibels(ratio float32) float64 {
	if !(ratio > 0 && ratio <= math.MaxFloat32) {
		return math.NaN()
	}
	const mantissaBits, bias = 52, 1023
	bits := math.Float64bits(float64(ratio))
	exponent, knot := float64(int(bits>>mantissaBits)-bias), &knots[bits>>(mantissaBits-knotBits)%(1<<knotBits)]
	mantissa := math.Float64frombits(bits%(1<<mantissaBits) | bias<<mantissaBits)
	// The series of ln(1 + r). The conversions keep products from being fused, which would change the last bit on some processors.
	r := float64(mantissa*knot.inverse) - 1
	series := float64(r * (1 - float64(r*(0.5-float64(r*(1.0/3))))))
	return 10 / math.Ln10 * (float64(exponent*math.Ln2) + knot.log + series)
}
