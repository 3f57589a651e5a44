package dot11

import (
	"math"

	"github.com/v2xbridge/v2xbridge/phy"
)

// A curve is indexed by the exponent and the first 7 mantissa bits of the SINR:
// steps of 0.03 dB from −12 dB to 60 dB.
const (
	curveShift = 23 - 7
	curveFirst = (127 - 4) << 7
	curveCells = 24 << 7
)

// infiniteSINR is above every SINR of a signal among others.
const infiniteSINR = 1e30

// negligible is the error, of a bit or of a frame, that counts as none.
const negligible = 1e-9

// curve is a phy.Curve as a table of exponents: −ln of the chance of no error.
type curve struct {
	scheme
	errorFree   float32 // from this SINR up, nothing is lost
	sensitivity float32
	header      *curve              // the SIGNAL field's curve, when errors are per bit
	fit         *curveFit           // nil unless errors are per bit, pieces follow them closely, and they need not be exact
	exponents   [curveCells]float32 // per nanosecond if header is set, else per frame
}

// curve returns that of a rate of 802.11p.
func (d *decoder) curve(rate phy.Rate) *curve { return d.shifted(scheme{int(8 * rate), rate, 0}) }

// shifted returns the curve of a scheme: that of a rate of 802.11p, moved by a gain.
func (d *decoder) shifted(s scheme) *curve {
	for _, c := range d.curves {
		if c.scheme == s {
			return c
		}
	}
	model, gain := d.model.Curve(s.like), s.gain.Linear()
	c := &curve{scheme: s}
	d.curves = append(d.curves, c)
	if model.Sensitivity != nil {
		c.sensitivity = float32(model.Sensitivity.Milliwatts() / gain)
	}
	switch {
	case model.Exclusive:
		c.fill(func(float64) float64 { return 1 }, 1)
	case model.BitError != nil:
		errorAt, bits := func(sinr float64) float64 { return model.BitError(sinr * gain) }, float64(s.rate())/1000
		c.fill(errorAt, bits)
		c.header = d.curve(phy.Rates()[0])
		if fit := new(curveFit); !d.exact && fit.data.fitPieces(c, func(sinr float64) float64 { return exponentOf(errorAt(sinr)) * bits }) {
			if c.header == c {
				fit.signal, c.fit = fit.data, fit
			} else if c.header.fit != nil {
				fit.signal, c.fit = c.header.fit.data, fit
			}
		}
	default:
		c.fill(func(sinr float64) float64 { return model.FrameError(sinr * gain) }, 1)
	}
	return c
}

// cellEdge returns the SINR at which a cell begins.
func cellEdge(cell int) float64 {
	return float64(math.Float32frombits(uint32(cell+curveFirst) << curveShift))
}

// exponentOf returns the exponent of one trial with a chance of an error.
func exponentOf(chance float64) float64 { return min(-math.Log1p(-chance), 2*certainLoss) }

func (c *curve) fill(errorAt func(sinr float64) float64, trials float64) {
	c.errorFree = infiniteSINR
	if low, high := cellEdge(0), cellEdge(curveCells); errorAt(high) <= negligible {
		for range 60 {
			if middle := (low + high) / 2; errorAt(middle) <= negligible {
				high = middle
			} else {
				low = middle
			}
		}
		c.errorFree = float32(high)
	}
	// The cell that holds errorFree is sampled below it, which keeps a threshold exact.
	top := float64(c.errorFree) * (1 - 1e-6)
	for cell := 0; cell < curveCells && cellEdge(cell) <= float64(c.errorFree); cell++ {
		e := errorAt(min((cellEdge(cell)+cellEdge(cell+1))/2, top))
		c.exponents[cell] = float32(exponentOf(e) * trials)
	}
}

// exponent returns the exponent of a chunk at an SINR below errorFree.
func (c *curve) exponent(sinr float32, s chunk) float32 {
	cell := min(max(int(math.Float32bits(sinr)>>curveShift)-curveFirst, 0), curveCells-1)
	if c.header == nil {
		return c.exponents[cell]
	}
	return float32(c.exponents[cell]*s.data) + float32(c.header.exponents[cell]*s.signal)
}
