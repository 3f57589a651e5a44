package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/sim"
)

var p1411Model = sim.Model[Model]{
	Name:     "p1411",
	Title:    "P.1411",
	Summary:  "Street canyons: line of sight, and round corners if streets are given",
	Source:   "ITU-R P.1411",
	Defaults: p1411{Bound: "median", CornerLoss: 20, Streets: defaultStreets("none")},
}

type p1411 struct {
	Bound      string  `key:"bound" oneof:"lower,median,upper" doc:"which line-of-sight loss to use"`
	RoadHeight float64 `key:"road_height_m" min:"0" max:"10" doc:"from 3 GHz: the effective height of the road, 0.23 to 1.6 m with traffic on it"`
	CornerLoss sim.DB  `key:"corner_loss_db" min:"0" max:"100" doc:"from 2 GHz: the loss at a corner, 20 dB in a city and 30 dB among houses"`
	Streets    streets `key:",inline"`
}

const (
	trafficRange = 20 // R_s, in metres
	cornerRegion = 30 // d_corner, in metres
)

func (p p1411) Check() error { return p.Streets.check() }

func (p p1411) Loss(l Link) sim.DB { return lossOf(p.sight(l)) }

// sight returns the gain in line of sight. Like the corner formulas below, it is the
// Recommendation's formula as a ratio of powers, which spares the logarithms.
func (p p1411) sight(l Link) float64 {
	const rs = trafficRange
	d, wavelength, h1, h2 := l.direct(), l.wavelength(), l.TxHeight, l.RxHeight
	if l.FrequencyMHz >= 3000 {
		switch {
		case min(h1, h2) > p.RoadHeight:
			h1, h2 = h1-p.RoadHeight, h2-p.RoadHeight
		case d >= rs: // an antenna is down in the traffic, so there is no breakpoint
			return p.margin() * square(wavelength/(2*math.Pi*rs)) * square(rs/d) * rs / d
		}
	}
	atBreakpoint := square(square(wavelength) / (8 * math.Pi * h1 * h2))
	gain := p.margin() * min(atBreakpoint, 1/atBreakpoint)
	switch x := 4 * h1 * h2 / wavelength / d; { // the breakpoint over the distance
	case x < 1:
		return gain * square(square(x))
	case p.Bound == "upper":
		return gain * square(x) * math.Sqrt(x)
	default:
		return gain * square(x)
	}
}

// margin returns the gain relative to the lower bound of the loss.
func (p p1411) margin() float64 {
	switch p.Bound {
	case "lower":
		return 1
	case "upper":
		return 0.01 // 20 dB
	}
	return 0.251188643150958 // 6 dB
}

func (p p1411) Place(s Site) (Shadow, error) {
	plan, err := p.Streets.plan(s)
	if plan == nil {
		return nil, err
	}
	turns := newTurns(s.FrequencyMHz)
	return &cornerShadow{plan: plan, frequencyMHz: s.FrequencyMHz, sight: p, around: func(l Link, r route) float64 {
		switch {
		case r.turns > 1:
			return turns.gain(p, l, r)
		case l.FrequencyMHz < 2000:
			return cornerUHF(l, r)
		}
		return p.cornerSHF(l, r)
	}}, nil
}

// cornerUHF is the gain round one corner from 800 to 2000 MHz: a reflected and a diffracted path.
func cornerUHF(l Link, r route) float64 {
	x1, x2 := r.legs[0], r.legs[1]
	a, b := x1/r.widths[0], x2/r.widths[1]
	reflection := 3.86 / (square(r.angle) * r.angle * math.Sqrt(r.angle)) * a * b
	da := 20 / math.Pi * math.Atan((a*b-1)/(a+b)) // atan a + atan b − π/2
	diffraction := 2*da - 0.1*(90-r.angle*180/math.Pi)
	return square(l.wavelength()/(4*math.Pi)) * (gainOf(reflection)/square(x1+x2) + gainOf(diffraction)/(x1*x2*(x1+x2)))
}

// cornerSHF is the gain round one square corner from 2 GHz. The formula needs a
// long first leg, so the longer one is taken as the first; that also makes it reciprocal.
func (p p1411) cornerSHF(l Link, r route) float64 {
	const region = cornerRegion
	x1, x2, half := r.legs[0], r.legs[1], r.widths[0]/2
	if x2 > x1 {
		x1, x2, half = x2, x1, r.widths[1]/2
	}
	l.Distance = x1
	switch gain := p.sight(l); {
	case x2 <= half+1:
		return gain
	case x2 <= half+1+region:
		return gain * gainOf(float64(p.CornerLoss)*math.Log(x2-half)/math.Log(1+region))
	default:
		x := square((x1 + half + region) / (x1 + x2))
		return gain * gainOf(float64(p.CornerLoss)) * x * x * x // β = 6
	}
}

// turns is the Recommendation's model for low antennas in a grid of streets (section 4.3.2).
// Its fields are the squares of the corner factors S₁ and S₂, in metres.
type turns struct{ first, second float64 }

func newTurns(frequencyMHz float64) turns {
	hz := frequencyMHz * 1e6
	return turns{square(3.45e4 * math.Pow(hz, -0.46)), square(0.54 * math.Pow(hz, 0.076))}
}

// gain is that of line of sight along the whole route, less the loss of its corners.
// Close to a corner, where the formula would promise a gain, the corner costs nothing.
func (t turns) gain(sight p1411, l Link, r route) float64 {
	length, spread := r.legs[0]+r.legs[1], r.legs[0]*r.legs[1]/t.first
	if r.turns == 2 {
		x1, x2, x3 := max(r.legs[0], t.second), r.legs[1], max(r.legs[2], t.second)
		length, spread = x1+x2+x3, x1*x2*x3/(t.first*t.second)
	}
	l.Distance = length
	return sight.sight(l) * length / max(length, spread)
}

// cornerShadow replaces the line-of-sight gain of links that turn corners, but never by a higher one.
type cornerShadow struct {
	plan         plan
	frequencyMHz float64
	sight        p1411
	around       func(Link, route) float64
	gridFormula  bool // around is turns.gain for every route
}

func (c *cornerShadow) Attenuate(f *Fan) {
	for i, power := range f.Power {
		if power == 0 {
			continue
		}
		if r := reciprocal(c.plan, f.from(), f.to(i)); r.turns > 0 {
			l := f.link(i, c.frequencyMHz)
			if ratio := c.around(l, r) / c.sight.sight(l); ratio < 1 {
				f.Power[i] *= float32(ratio)
			}
		}
	}
}
