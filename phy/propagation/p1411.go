package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/obstacle"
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
	RoadHeight float64 `key:"road_height_m" min:"0" max:"10" needs:"3GHz" doc:"from 3 GHz: the effective height of the road, 0.23 to 1.6 m with traffic on it"`
	CornerLoss sim.DB  `key:"corner_loss_db" min:"0" max:"100" needs:"streets!=none 2GHz" doc:"from 2 GHz: the loss at a corner, 20 dB in a city and 30 dB among houses"`
	Streets    streets `key:",inline"`
}

func (p p1411) Check() error { return p.Streets.check() }

func (p p1411) Loss(l Link) sim.DB { return lossOf(p.sight(l)) }

// sight returns the gain in line of sight. It is the Recommendation's formula as a ratio of powers.
func (p p1411) sight(l Link) float64 {
	const rs = obstacle.TrafficRange
	d, wavelength, h1, h2 := l.direct(), l.wavelength(), l.TxHeight, l.RxHeight
	if l.FrequencyMHz >= 3000 {
		switch {
		case min(h1, h2) > p.RoadHeight:
			h1, h2 = h1-p.RoadHeight, h2-p.RoadHeight
		case d >= rs: // an antenna is down in the traffic, so there is no breakpoint
			return p.bound() * square(wavelength/(2*math.Pi*rs)) * square(rs/d) * rs / d
		}
	}
	atBreakpoint := square(square(wavelength) / (8 * math.Pi * h1 * h2))
	gain := p.bound() * min(atBreakpoint, 1/atBreakpoint)
	switch x := 4 * h1 * h2 / wavelength / d; { // the breakpoint over the distance
	case x < 1:
		return gain * square(square(x))
	case p.Bound == "upper":
		return gain * square(x) * math.Sqrt(x)
	default:
		return gain * square(x)
	}
}

// bound returns the gain relative to the lower bound of the loss.
func (p p1411) bound() float64 {
	switch p.Bound {
	case "lower":
		return 1
	case "upper":
		return 0.01 // 20 dB
	}
	return 0.251188643150958 // 6 dB
}

func (p p1411) Place(site Site) (Shadow, error) { return p.corners(site, p.Streets, false) }

// corners returns nil when there are none. With lowAntennas, one turn follows section 4.3.2, as two always do.
func (p p1411) corners(site Site, s streets, lowAntennas bool) (Shadow, error) {
	streets, err := s.place(site)
	if streets == nil {
		return nil, err
	}
	return placed{obstacle.Corners{
		Streets: streets, FrequencyMHz: site.FrequencyMHz, Wavelength: lightSpeed / site.FrequencyMHz, LowAntennas: lowAntennas,
		Bound: p.bound(), Upper: p.Bound == "upper", RoadHeight: p.RoadHeight, CornerLoss: float64(p.CornerLoss),
	}.Loss()}, nil
}
