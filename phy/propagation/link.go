package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/sim"
)

// lightSpeed is in metres a microsecond, so that dividing by megahertz gives metres.
const lightSpeed = 299.792458

func (l Link) wavelength() float64 { return lightSpeed / l.FrequencyMHz }

// direct returns the distance from antenna to antenna.
func (l Link) direct() float64 { return math.Sqrt(square(l.Distance) + square(l.TxHeight-l.RxHeight)) }

func lg(x float64) float64 { return math.Log10(x) }

// passive turns a formula's result into a loss. Far-field formulas promise a gain at very short range.
func passive(db float64) sim.DB { return sim.DB(max(db, 0)) }

// lossOf turns a ratio of powers into a loss.
func lossOf(gain float64) sim.DB { return passive(-10 * lg(gain)) }

// gainOf turns a loss in dB into a ratio of powers, faster than sim.DB.Linear.
func gainOf(db float64) float64 { return math.Exp(db * (-math.Ln10 / 10)) }

func square(x float64) float64 { return float64(x * x) }

func (f *Fan) from() sim.Point {
	return f.Origin.Add(sim.Point{X: float64(f.FromX), Y: float64(f.FromY)})
}

func (f *Fan) to(i int) sim.Point {
	return f.Origin.Add(sim.Point{X: float64(f.X[i]), Y: float64(f.Y[i])})
}

func (f *Fan) link(i int, frequencyMHz float64) Link {
	return Link{frequencyMHz, f.from().Distance(f.to(i)), float64(f.FromHeight), float64(f.Height[i])}
}
