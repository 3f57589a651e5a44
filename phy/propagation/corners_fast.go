package propagation

import (
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/shadow"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

func (c *cornerShadow) Prepare(view *spatial.View) any { return c.plan.prepare(view) }

func (c *cornerShadow) NewWorker() shadow.Worker {
	p, wavelength, turns := c.sight, lightSpeed/c.frequencyMHz, newTurns(c.frequencyMHz)
	w := &cornerWorker{cornerShadow: c, streets: c.plan.newWorker(), routes: new(routes), law: cornerLaw{
		perWavelength: float32(1 / wavelength), perFirst: float32(1 / turns.first), second: float32(turns.second),
		roadHeight: -1, nearSlope: 1, corner: float32(p.CornerLoss) / simd.DBPerOctave, margin: float32(math.Log2(p.margin())),
		breakpoint:   float32(2 * math.Log2(4/wavelength)),
		atBreakpoint: float32(2 * math.Log2(square(wavelength)/(8*math.Pi))),
		inTraffic:    float32(math.Log2(p.margin() * square(wavelength/(2*math.Pi)) * trafficRange)),
		cornerGain:   float32(gainOf(float64(p.CornerLoss))),
	}}
	if c.frequencyMHz >= 3000 {
		w.law.roadHeight = float32(p.RoadHeight)
	}
	if g, ok := c.plan.(*grid); ok {
		w.streetReach = float32(max(g.spacing, slices.Max(g.widths)))
	}
	if p.Bound == "upper" {
		w.law.nearSlope = 1.25
	}
	return w
}

type cornerWorker struct {
	*cornerShadow
	streets planWorker
	law     cornerLaw
	routes  *routes
	frame   *shadow.Frame

	streetReach float32 // on a grid, how far apart across a street two nodes on it can be
}

// cornerLaw is P.1411 for one sender. The fields from margin on are binary logarithms of ratios of power, or of squared distances.
type cornerLaw struct {
	x, y, height     float32
	perWavelength    float32
	perFirst, second float32 // 1/S₁² and S₂²
	roadHeight       float32 // −1 where it does not apply
	cornerGain       float32
	nearSlope        float32 // of the gain over the squared distance, inside the breakpoint

	margin, corner           float32
	breakpoint, atBreakpoint float32 // for antennas at 1 m
	inTraffic                float32 // the gain at 1 m of the law without a breakpoint
}

func (w *cornerWorker) Aim(f *shadow.Frame, prepared any) bool {
	w.frame, w.law.x, w.law.y, w.law.height = f, f.X, f.Y, f.Height
	return w.streets.aim(f, prepared)
}

// Reached rules out few blocks, since a node just round a corner gets as much as one in sight.
func (w *cornerWorker) Reached(group int, blocks uint64) uint64 {
	switch streets := w.streets.(type) {
	case *townWorker:
		streets.sighted(group, blocks) // which spares the test of each node in the others
	case *gridWorker:
		if w.gridFormula {
			return w.reachedOnGrid(&w.frame.View.Bounds[group].Boxes, blocks)
		}
	}
	return blocks
}

// reachedOnGrid bounds turns.gain at boxes that lie off the sender's streets, at least east and north metres away along the axes. A route there is
// at least east + north long, and its corners leave at most 2·S₁²·(1/east + 1/north) of the gain in line of sight.
func (w *cornerWorker) reachedOnGrid(b *simd.Boxes, blocks uint64) uint64 {
	f := w.frame
	for i := range simd.Each(blocks) {
		east := simd.Outside(f.X, b.MinX[i], b.MaxX[i]) - spatial.Slack
		north := simd.Outside(f.Y, b.MinY[i], b.MaxY[i]) - spatial.Slack
		gain := f.BestGains[simd.GainCell(simd.Square(east+north))] * f.Strength
		if simd.Min(east, north) > w.streetReach && 2*gain*(east+north) < w.law.perFirst*east*north {
			blocks &^= 1 << i
		}
	}
	return blocks
}

func (w *cornerWorker) Apply(b *shadow.Block) {
	hidden := b.Alive &^ w.streets.inSight(b)
	if hidden == 0 {
		return
	}
	two := hidden & w.streets.routes(w.routes, b)
	switch one := hidden &^ two; {
	case w.gridFormula:
		turnStar(b.Power, b.X, b.Y, b.Height, w.routes, &w.law, hidden, two)
	case w.frequencyMHz >= 2000:
		if w.law.nearSlope == 1 && w.law.height > w.law.roadHeight {
			hidden = turnFarSHF(b.Power, b.X, b.Y, b.Height, w.routes, &w.law, hidden, two)
		}
		if hidden != 0 {
			turnSHF(b.Power, b.X, b.Y, b.Height, w.routes, &w.law, hidden, two)
		}
	default:
		turnSHF(b.Power, b.X, b.Y, b.Height, w.routes, &w.law, two, two)
		turnUHF(b.Power, b.X, b.Y, b.Height, w.routes, &w.law, one)
	}
}

// twoTurns returns the length and the spread of turns.gain, for a route with two turns.
func (c *cornerLaw) twoTurns(first, second, third float32) (length, spread float32) {
	x1, x3 := simd.Max(first, c.second), simd.Max(third, c.second)
	return x1 + second + x3, x1 * second * x3 * c.perFirst / c.second
}

// sight returns the binary logarithm of p1411.sight, for a receiver's height and a squared distance along the ground.
func (c *cornerLaw) sight(height, distance2 float32) float32 {
	h1, h2, low := c.height, height, simd.Min(c.height, height) <= c.roadHeight
	if road := simd.Max(c.roadHeight, 0); !low {
		h1, h2 = h1-road, h2-road
	}
	distance2 = simd.Max(distance2+simd.Square(height-c.height), 1e-6)
	heights, far := float32(2*simd.Log2(h1*h2)), simd.Log2(distance2)
	inside := c.breakpoint + heights - far
	gain := c.margin - simd.Abs(c.atBreakpoint-heights) + simd.Min(2*inside, c.nearSlope*inside)
	if low && distance2 >= trafficRange*trafficRange {
		gain = simd.MulAdd(-1.5, far, c.inTraffic)
	}
	return gain
}

// replace lowers a power from the gain in line of sight to another, given as its binary logarithm.
func (c *cornerLaw) replace(power, x, y, height, gain float32) float32 {
	return power * simd.Exp2(simd.Min(gain-c.sight(height, simd.Norm2(x-c.x, y-c.y)), 0))
}

// turnSHFLoop applies p1411.cornerSHF to a set of lanes, or turns.gain to those with two turns.
//
//simd:kernel
func turnSHFLoop(power, x, y, height *simd.Floats, r *routes, c *cornerLaw, set, two uint64) {
	for i := range power {
		x1, x2, half := r.first[i], r.second[i], float32(0.5*r.firstWidth[i])
		if x2 > x1 {
			x1, x2, half = r.second[i], r.first[i], float32(0.5*r.secondWidth[i])
		}
		// Each case is line of sight over a length, times a ratio to some exponent, less a loss.
		length, ratio, exponent, loss := x1, simd.Max(x2-half, 1), -c.corner/log2Region, float32(0)
		if x2 > half+1+cornerRegion {
			ratio, exponent, loss = (x1+half+cornerRegion)/(x1+x2), 6, c.corner
		}
		if whole, spread := c.twoTurns(r.first[i], r.second[i], r.third[i]); simd.Has(two, i) {
			length, ratio, exponent, loss = whole, whole/simd.Max(whole, spread), 1, 0
		}
		if gain := simd.MulAdd(exponent, simd.Log2(ratio), c.sight(height[i], simd.Square(length))) - loss; simd.Has(set, i) {
			power[i] = c.replace(power[i], x[i], y[i], height[i], gain)
		}
	}
}

// turnFarSHFLoop is turnSHF for the lanes that need no logarithm, and returns the rest: those in or before a corner
// region, or down in the traffic. It needs a nearSlope of 1, and a sender above the road.
//
//simd:kernel
func turnFarSHFLoop(power, x, y, height *simd.Floats, r *routes, c *cornerLaw, set, two uint64) (rest uint64) {
	for i := range power {
		x1, x2, half := r.first[i], r.second[i], float32(0.5*r.firstWidth[i])
		if x2 > x1 {
			x1, x2, half = r.second[i], r.first[i], float32(0.5*r.secondWidth[i])
		}
		length, gain := x1, simd.Square(simd.Square((x1+half+cornerRegion)/(x1+x2)))*simd.Square((x1+half+cornerRegion)/(x1+x2))*c.cornerGain
		if whole, spread := c.twoTurns(r.first[i], r.second[i], r.third[i]); simd.Has(two, i) {
			length, gain = whole, whole/simd.Max(whole, spread)
		}
		road := simd.Max(c.roadHeight, 0)
		rise2, breakpoint2 := simd.Square(height[i]-c.height), simd.Square(4*(c.height-road)*(height[i]-road)*c.perWavelength)
		direct2, around2 := simd.Norm2(x[i]-c.x, y[i]-c.y)+rise2, simd.Square(length)+rise2
		ratio := gain * direct2 * simd.Max(direct2, breakpoint2) / (around2 * simd.Max(around2, breakpoint2))
		plain := height[i] > c.roadHeight && (x2 > half+1+cornerRegion || simd.Has(two, i))
		if plain && ratio < 1 && simd.Has(set, i) {
			power[i] *= ratio
		}
		rest |= simd.Bit(!plain && simd.Has(set, i)) << i
	}
	return rest
}

const log2Region = 4.954196310386875 // log₂(1 + cornerRegion)

// turnUHFLoop applies cornerUHF to a set of lanes.
//
//simd:kernel
func turnUHFLoop(power, x, y, height *simd.Floats, r *routes, c *cornerLaw, set uint64) {
	for i := range power {
		x1, x2 := simd.Max(r.first[i], 1e-3), simd.Max(r.second[i], 1e-3)
		a, b := x1/r.firstWidth[i], x2/r.secondWidth[i]
		angle := math.Pi/2 - arctangent(r.cosine[i], simd.Sqrt(simd.Max(1-simd.Square(r.cosine[i]), 1e-12)))
		reflection := 3.86 / (simd.Square(angle) * angle * simd.Sqrt(angle)) * a * b
		diffraction := simd.MulAdd(40/math.Pi, arctangent(simd.MulAdd(a, b, -1), a+b), simd.MulAdd(18/math.Pi, angle, -9))
		paths := simd.Gain(reflection)/simd.Square(x1+x2) + simd.Gain(diffraction)/(x1*x2*(x1+x2))
		if gain := simd.Log2(paths / simd.Square(4*math.Pi*c.perWavelength)); simd.Has(set, i) {
			power[i] = c.replace(power[i], x[i], y[i], height[i], gain)
		}
	}
}

// arctangent returns the angle of y/x for a positive x, to within 2·10⁻⁵ (Abramowitz and Stegun, 4.4.47).
func arctangent(y, x float32) float32 {
	t := simd.Min(simd.Abs(y), x) / simd.Max(simd.Abs(y), x)
	t2 := simd.Square(t)
	angle := float32(t * simd.MulAdd(t2, simd.MulAdd(t2, simd.MulAdd(t2, simd.MulAdd(t2, 0.0208351, -0.0851330), 0.1801410), -0.3302995), 0.9998660))
	if simd.Abs(y) > x {
		angle = math.Pi/2 - angle
	}
	if y < 0 {
		angle = -angle
	}
	return angle
}

// turnStarLoop applies turns.gain to a set of lanes, with the median line of sight of star.
// That gain goes as 1/(d²·max(d², breakpoint²)), so the ratio of two needs no logarithm.
//
//simd:kernel
func turnStarLoop(power, x, y, height *simd.Floats, r *routes, c *cornerLaw, set, two uint64) {
	for i := range power {
		length, spread := r.first[i]+r.second[i], r.first[i]*r.second[i]*c.perFirst
		if simd.Has(two, i) {
			length, spread = c.twoTurns(r.first[i], r.second[i], r.third[i])
		}
		rise2, breakpoint2 := simd.Square(height[i]-c.height), simd.Square(4*c.height*height[i]*c.perWavelength)
		direct2, around2 := simd.Norm2(x[i]-c.x, y[i]-c.y)+rise2, simd.Square(length)+rise2
		ratio := direct2 * simd.Max(direct2, breakpoint2) * length / (around2 * simd.Max(around2, breakpoint2) * simd.Max(length, spread))
		if ratio < 1 && simd.Has(set, i) {
			power[i] *= ratio
		}
	}
}
