package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/obstacle"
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

func square(x float64) float64 { return float64(x * x) }

// placed is the Shadow of a built-in model. It also has the fast form, which the radio finds.
type placed struct{ obstacle.Loss }

func (p placed) Attenuate(f *Fan) {
	from := obstacle.End{X: f.FromX, Y: f.FromY, Height: f.FromHeight, Key: f.FromKey}
	l := obstacle.Link{Time: f.Time, Origin: f.Origin, From: from, Floor: f.Floor}
	for i, power := range f.Power {
		if power != 0 {
			l.To = obstacle.End{X: f.X[i], Y: f.Y[i], Height: f.Height[i], Key: f.Key[i]}
			f.Power[i] = p.Exact(power, l)
		}
	}
}
