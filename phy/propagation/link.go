package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/sim"
)

// lightSpeed is in metres a microsecond, so that dividing by megahertz gives metres.
const lightSpeed = 299.792458

func (l Link) wavelength() float64 { return lightSpeed / l.FrequencyMHz }

// direct returns the distance from antenna to antenna.
func (l Link) direct() float64 { return math.Hypot(l.Distance, l.TxHeight-l.RxHeight) }

func lg(x float64) float64 { return math.Log10(x) }

// passive turns a formula's result into a loss. Far-field formulas promise a gain at very short range.
func passive(db float64) sim.DB { return sim.DB(max(db, 0)) }
