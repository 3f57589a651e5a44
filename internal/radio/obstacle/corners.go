package obstacle

import (
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Corners is what ITU-R P.1411 adds to its law for line of sight. A link that turns corners gets their gain in place of that law's, but never a higher one.
type Corners struct {
	Streets                  Streets
	FrequencyMHz, Wavelength float64
	Bound                    float64 // the gain in line of sight, relative to the lower bound of the loss
	Upper                    bool    // it is the upper bound, which falls faster inside the breakpoint
	RoadHeight, CornerLoss   float64
	LowAntennas              bool // one turn too follows the model for low antennas, with the median and no road height
}

const (
	// TrafficRange is R_s, in metres.
	TrafficRange = 20
	cornerRegion = 30                // d_corner, in metres
	log2Region   = 4.954196310386875 // log₂(1 + cornerRegion)
)

// Loss returns it in both forms.
func (c Corners) Loss() Loss {
	hz, wavelength := c.FrequencyMHz*1e6, c.Wavelength
	radian := wavelength / (2 * math.Pi) // in metres
	s1, s2 := 3.45e4*math.Pow(hz, -0.46), 0.54*math.Pow(hz, 0.076)
	law := cornerLaw{
		perWavelength: float32(1 / wavelength), perFirst: float32(1 / (s1 * s1)), second: float32(s2 * s2),
		roadHeight: -1, nearSlope: 1, corner: float32(c.CornerLoss) / simd.DBPerOctave, bound: float32(math.Log2(c.Bound)),
		breakpoint:   float32(2 * math.Log2(4/wavelength)),
		atBreakpoint: float32(2 * math.Log2(wavelength*wavelength/(8*math.Pi))),
		inTraffic:    float32(math.Log2(c.Bound * (radian * radian) * TrafficRange)),
		cornerGain:   float32(sim.DB(-c.CornerLoss).Linear()),
	}
	if c.FrequencyMHz >= 3000 {
		law.roadHeight = float32(c.RoadHeight)
	}
	if c.Upper {
		law.nearSlope = 1.25
	}
	return &corners{c, law}
}

type corners struct {
	Corners
	law cornerLaw
}

// cornerLaw is Corners as a kernel can read it. The fields from bound on are binary logarithms of ratios of power, or of squared distances.
type cornerLaw struct {
	perWavelength    float32
	perFirst, second float32 // 1/S₁² and S₂²
	roadHeight       float32 // −1 where it does not apply
	cornerGain       float32
	nearSlope        float32 // of the gain over the squared distance, inside the breakpoint

	bound, corner            float32
	breakpoint, atBreakpoint float32 // for antennas at 1 m
	inTraffic                float32 // the gain at 1 m of the law without a breakpoint
}

// sight returns the binary logarithm of the gain in line of sight, at a squared distance along the ground.
// It is the model's distance law, which phy/propagation tabulates in double precision.
func (c *cornerLaw) sight(from, to End, distance2 float32) float32 {
	h1, h2, low := from.Height, to.Height, simd.Min(from.Height, to.Height) <= c.roadHeight
	if !low {
		h1, h2 = h1-simd.Max(c.roadHeight, 0), h2-simd.Max(c.roadHeight, 0)
	}
	distance2 = simd.Max(distance2+simd.Square(to.Height-from.Height), 1e-6)
	heights, far := float32(2*simd.Log2(h1*h2)), simd.Log2(distance2)
	inside := c.breakpoint + heights - far
	gain := c.bound - simd.Abs(c.atBreakpoint-heights) + simd.Min(2*inside, c.nearSlope*inside)
	if low && distance2 >= TrafficRange*TrafficRange {
		gain = simd.MulAdd(-1.5, far, c.inTraffic)
	}
	return gain
}

// overSight returns the ratio of a gain, given as its binary logarithm, to that in line of sight. It is at most 1.
func (c *cornerLaw) overSight(from, to End, gain float32) float32 {
	return simd.Exp2(simd.Min(gain-c.sight(from, to, from.distance2(to)), 0))
}

// squares returns the squared distances of a link: direct, along a route of some length, and to the breakpoint above a road.
// With a nearSlope of 1 the gain in line of sight goes as 1/(d²·max(d², breakpoint²)), so the ratio of two needs no logarithm.
func (c *cornerLaw) squares(from, to End, length, road float32) (direct2, around2, breakpoint2 float32) {
	rise2 := simd.Square(to.Height - from.Height)
	return from.distance2(to) + rise2, simd.Square(length) + rise2, simd.Square(4 * (from.Height - road) * (to.Height - road) * c.perWavelength)
}

// twoTurns is section 4.3.2, for low antennas in a grid of streets. The gain is that of line of sight over the length, times
// length/spread. Close to a corner, where that would promise a gain, the corner costs nothing.
func (c *cornerLaw) twoTurns(r route) (length, spread float32) {
	x1, x3 := simd.Max(r.first, c.second), simd.Max(r.third, c.second)
	return x1 + r.second + x3, x1 * r.second * x3 * c.perFirst / c.second
}

// lowAntennas returns the ratio to line of sight by section 4.3.2, with one turn or two.
func (c *cornerLaw) lowAntennas(from, to End, r route) float32 {
	length, spread := r.first+r.second, r.first*r.second*c.perFirst
	if r.twoTurns {
		length, spread = c.twoTurns(r)
	}
	direct2, around2, breakpoint2 := c.squares(from, to, length, 0)
	return simd.Min(direct2*simd.Max(direct2, breakpoint2)*length/(around2*simd.Max(around2, breakpoint2)*simd.Max(length, spread)), 1)
}

// squareCorner returns the legs for the formula from 2 GHz, and half the first one's width. That formula
// needs a long first leg, so the longer one is taken as the first; that also makes it reciprocal.
// Beyond the corner region, the gain falls with a power of the ratio past.
func (r route) squareCorner() (x1, x2, half, past float32, beyond bool) {
	x1, x2, half = r.first, r.second, float32(0.5*r.firstWidth)
	if x2 > x1 {
		x1, x2, half = r.second, r.first, float32(0.5*r.secondWidth)
	}
	return x1, x2, half, (x1 + half + cornerRegion) / (x1 + x2), x2 > half+1+cornerRegion
}

// shf returns the ratio to line of sight round one square corner from 2 GHz, or round two at any frequency.
func (c *cornerLaw) shf(from, to End, r route) float32 {
	x1, x2, half, past, beyond := r.squareCorner()
	// Each case is line of sight over a length, times a ratio to some exponent, less a loss.
	length, ratio, exponent, loss := x1, simd.Max(x2-half, 1), -c.corner/log2Region, float32(0)
	if beyond {
		ratio, exponent, loss = past, 6, c.corner // β = 6
	}
	if r.twoTurns {
		whole, spread := c.twoTurns(r)
		length, ratio, exponent, loss = whole, whole/simd.Max(whole, spread), 1, 0
	}
	return c.overSight(from, to, simd.MulAdd(exponent, simd.Log2(ratio), c.sight(from, to, simd.Square(length)))-loss)
}

// uhf returns the ratio to line of sight round one corner from 800 to 2000 MHz: a reflected and a diffracted path.
func (c *cornerLaw) uhf(from, to End, r route) float32 {
	x1, x2 := simd.Max(r.first, 1e-3), simd.Max(r.second, 1e-3)
	a, b := x1/r.firstWidth, x2/r.secondWidth
	angle := math.Pi/2 - arctangent(r.cosine, simd.Sqrt(simd.Max(1-simd.Square(r.cosine), 1e-12)))
	reflection := 3.86 / (simd.Square(angle) * angle * simd.Sqrt(angle)) * a * b
	bend := arctangent(simd.MulAdd(a, b, -1), a+b) // atan a + atan b − π/2
	diffraction := simd.MulAdd(40/math.Pi, bend, simd.MulAdd(18/math.Pi, angle, -9))
	paths := simd.Gain(reflection)/simd.Square(x1+x2) + simd.Gain(diffraction)/(x1*x2*(x1+x2))
	return c.overSight(from, to, simd.Log2(paths/simd.Square(4*math.Pi*c.perWavelength)))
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

func (c *corners) Exact(power float32, l Link) float32 {
	if l.To.X < l.From.X || l.To.X == l.From.X && l.To.Y < l.From.Y { // both directions then take the same route
		l.From, l.To = l.To, l.From
	}
	if c.Streets.inSight(l) {
		return power
	}
	switch r := c.Streets.route(l); {
	case c.LowAntennas:
		return power * c.law.lowAntennas(l.From, l.To, r)
	case c.FrequencyMHz >= 2000 || r.twoTurns:
		return power * c.law.shf(l.From, l.To, r)
	default:
		return power * c.law.uhf(l.From, l.To, r)
	}
}

func (c *corners) Prepare(view *spatial.View) any { return c.Streets.prepare(view, true) }

func (c *corners) NewWorker() Worker {
	w := &cornerWorker{corners: c, streets: c.Streets.newWorker(), routes: new(routes)}
	if g, ok := c.Streets.(*Grid); ok {
		w.streetReach = max(g.spacing, slices.Max(g.widths))
	}
	return w
}

type cornerWorker struct {
	*corners
	streets streetWorker
	routes  *routes
	frame   *Frame

	streetReach float32 // on a grid, how far apart across a street two nodes on it can be
}

func (w *cornerWorker) Aim(f *Frame, prepared any) bool {
	w.frame = f
	return w.streets.aim(f, prepared)
}

// Reached rules out few blocks, since a node just round a corner gets as much as one in sight.
func (w *cornerWorker) Reached(group int, blocks uint64) uint64 {
	switch streets := w.streets.(type) {
	case *townWorker:
		streets.sighted(group, blocks) // which saves the test of each node in the others
	case *gridWorker:
		if w.LowAntennas {
			return w.reachedOnGrid(&w.frame.View.Bounds[group].Boxes, blocks)
		}
	}
	return blocks
}

// reachedOnGrid bounds lowAntennas at boxes that lie off the sender's streets, at least east and north metres away along the axes. A route there is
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

func (w *cornerWorker) Apply(b *Block) {
	hidden := b.Alive &^ w.streets.inSight(b)
	if hidden == 0 {
		return
	}
	from, two := &w.frame.End, hidden&w.streets.routes(w.routes, b)
	switch {
	case w.LowAntennas:
		turnLow(b.Power, b.X, b.Y, b.Height, from, w.routes, &w.law, hidden, two)
	case w.FrequencyMHz >= 2000:
		if !w.Upper && from.Height > w.law.roadHeight {
			hidden = turnFarSHF(b.Power, b.X, b.Y, b.Height, from, w.routes, &w.law, hidden, two)
		}
		if hidden != 0 {
			turnSHF(b.Power, b.X, b.Y, b.Height, from, w.routes, &w.law, hidden, two)
		}
	default:
		turnSHF(b.Power, b.X, b.Y, b.Height, from, w.routes, &w.law, two, two)
		turnUHF(b.Power, b.X, b.Y, b.Height, from, w.routes, &w.law, hidden&^two, two)
	}
}

// turnLowLoop applies lowAntennas to a set of lanes.
//
//simd:kernel
func turnLowLoop(power, x, y, height *simd.Floats, from *End, r *routes, c *cornerLaw, set, two uint64) {
	for i := range power {
		if simd.Has(set, i) {
			power[i] *= c.lowAntennas(*from, End{X: x[i], Y: y[i], Height: height[i]}, r.at(i, two))
		}
	}
}

// turnUHFLoop applies uhf to a set of lanes.
//
//simd:kernel
func turnUHFLoop(power, x, y, height *simd.Floats, from *End, r *routes, c *cornerLaw, set, two uint64) {
	for i := range power {
		if simd.Has(set, i) {
			power[i] *= c.uhf(*from, End{X: x[i], Y: y[i], Height: height[i]}, r.at(i, two))
		}
	}
}

// turnSHFLoop applies shf to a set of lanes.
//
//simd:kernel
func turnSHFLoop(power, x, y, height *simd.Floats, from *End, r *routes, c *cornerLaw, set, two uint64) {
	for i := range power {
		if simd.Has(set, i) {
			power[i] *= c.shf(*from, End{X: x[i], Y: y[i], Height: height[i]}, r.at(i, two))
		}
	}
}

// turnFarSHFLoop is turnSHF for the lanes that need no logarithm, and returns the rest: those in or before a corner
// region, or down in the traffic. It needs a nearSlope of 1, and a sender above the road.
//
//simd:kernel
func turnFarSHFLoop(power, x, y, height *simd.Floats, from *End, all *routes, c *cornerLaw, set, two uint64) (rest uint64) {
	for i := range power {
		r := all.at(i, two)
		length, _, _, past, beyond := r.squareCorner()
		gain := simd.Square(simd.Square(past)) * simd.Square(past) * c.cornerGain
		if r.twoTurns {
			whole, spread := c.twoTurns(r)
			length, gain = whole, whole/simd.Max(whole, spread)
		}
		direct2, around2, breakpoint2 := c.squares(*from, End{X: x[i], Y: y[i], Height: height[i]}, length, simd.Max(c.roadHeight, 0))
		ratio := gain * direct2 * simd.Max(direct2, breakpoint2) / (around2 * simd.Max(around2, breakpoint2))
		plain := height[i] > c.roadHeight && (beyond || r.twoTurns)
		if plain && ratio < 1 && simd.Has(set, i) {
			power[i] *= ratio
		}
		rest |= simd.Bit(!plain && simd.Has(set, i)) << i
	}
	return rest
}
