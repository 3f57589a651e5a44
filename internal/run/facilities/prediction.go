package facilities

import (
	"math"

	"github.com/v2xbridge/v2xbridge/sim"
)

// The rules of a path prediction, after SAE J2945/1.
const (
	predictionCutoff = 0.33 // Hz
	slowestCurve     = 1    // m/s; a slower vehicle is said to go straight
	widestCurve      = 2500 // m of radius; so is one in a wider bend
)

// prediction smooths the curvature of a vehicle's way with a critically damped filter of two stages.
type prediction struct{ first, second float64 }

// next takes a yaw rate in degrees a second, which has held for some time, and returns the curvature to send.
func (p *prediction) next(yawRate, speed float64, over sim.Time) float64 {
	if speed < slowestCurve || math.IsNaN(yawRate) {
		*p = prediction{}
		return 0
	}
	curvature, gain := yawRate*math.Pi/180/speed, -math.Expm1(-2*math.Pi*predictionCutoff*over.Seconds())
	p.first += gain * (curvature - p.first)
	p.second += gain * (p.first - p.second)
	if math.Abs(p.second) < 1.0/widestCurve {
		return 0
	}
	return p.second
}
