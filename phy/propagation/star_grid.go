package propagation

import (
	"math"
	"slices"
)

// starGrid is plainStar on a grid, rearranged so that a link costs one division
// and no branch in vector code.
type starGrid struct {
	start      starSweep // the part that all fans share
	pattern    float64   // metres after which the grid repeats
	breakpoint float32   // over the product of the antennas' heights
}

// starSweep is a fan as the kernels need it. The axes are named so that the sender's street runs along x.
type starSweep struct {
	halfWidths        []float32
	short             bool    // halfWidths is exactly one vector
	count, perCount   float32 // len(halfWidths), and its inverse
	spacing, perBlock float32 // the spacing, and its inverse
	perFirst          float32 // 1/S₁²
	second, perBoth   float32 // S₂², and 1/(S₁²·S₂²)

	shiftX, shiftY float32 // from the fan's coordinates to the grid's
	x, y, height   float32
	breakpoint     float32 // over the receiver's height
	row, column    float32 // the numbers of the sender's streets
	crossing       uint32  // all ones if the sender is on its column too
}

func newStarGrid(g *grid, frequencyMHz float64) *starGrid {
	const vector = 8
	widths := g.widths
	if vector%len(widths) == 0 {
		widths = slices.Repeat(widths, vector/len(widths))
	}
	t, count := newTurns(frequencyMHz), float64(len(widths))
	s := &starGrid{pattern: count * g.spacing, breakpoint: float32(4 * frequencyMHz / lightSpeed), start: starSweep{
		short: count == vector, count: float32(count), perCount: float32(1 / count), spacing: float32(g.spacing), perBlock: float32(1 / g.spacing),
		perFirst: float32(1 / t.first), second: float32(t.second), perBoth: float32(1 / (t.first * t.second)),
	}}
	for _, width := range widths {
		s.start.halfWidths = append(s.start.halfWidths, float32(width/2))
	}
	return s
}

func (g *starGrid) Attenuate(f *Fan) {
	s, x, y := g.start, f.X, f.Y
	s.shiftX, s.shiftY = g.shift(f.Origin.X), g.shift(f.Origin.Y)
	s.x, s.y, s.height, s.breakpoint = f.FromX+s.shiftX, f.FromY+s.shiftY, f.FromHeight, g.breakpoint*f.FromHeight

	var offColumn, offRow float32
	s.column, offColumn = s.nearest(s.x)
	s.row, offRow = s.nearest(s.y)
	switch {
	case offRow > max(offColumn, 0):
		x, y, s.x, s.y, s.shiftX, s.shiftY, s.row, s.column = y, x, s.y, s.x, s.shiftY, s.shiftX, s.column, s.row
	case offColumn <= max(offRow, 0):
		s.crossing = math.MaxUint32
	}
	n := len(f.Power)
	x, y, height := x[:n], y[:n], f.Height[:n]
	done := s.sweepVectors(f.Power, x, y, height)
	s.sweep(f.Power[done:], x[done:], y[done:], height[done:])
}

// shift drops an even number of patterns, which leaves the rounding of ties as it was.
func (g *starGrid) shift(origin float64) float32 {
	return float32(origin - float64(2*g.pattern*math.RoundToEven(origin/(2*g.pattern))))
}

// nearest returns the number of the nearest street, and how far v lies beyond its wall.
func (s *starSweep) nearest(v float32) (number, outside float32) {
	number = round32(v * s.perBlock)
	laps := float32(math.Floor(float64((number + 0.5) * s.perCount)))
	i := min(uint32(int32(number-float32(laps*s.count))), uint32(len(s.halfWidths)-1))
	return number, abs32(v-float32(number*s.spacing)) - s.halfWidths[i]
}

// sweep defines the kernel. Its assembly twin gives the same bits; for that, every
// product is converted before it is added, which keeps the compiler from fusing the two.
func (s *starSweep) sweep(power, xs, ys, heights []float32) {
	for i, p := range power {
		if p == 0 {
			continue
		}
		x, y := xs[i]+s.shiftX, ys[i]+s.shiftY
		column, offColumn := s.nearest(x)
		row, offRow := s.nearest(y)
		onColumn, onRow := offColumn <= 0 || offColumn <= offRow, offRow <= 0 || offRow <= offColumn
		if onRow && row == s.row || onColumn && column == s.column && s.crossing != 0 {
			continue
		}
		dx, dy := abs32(x-s.x), abs32(y-s.y)
		length, spread := dx+dy, dx*dy*s.perFirst
		if !onColumn && s.crossing == 0 {
			side := float32(round32((x+s.x)*0.5*s.perBlock) * s.spacing)
			x1, x3 := larger(abs32(s.x-side), s.second), larger(abs32(x-side), s.second)
			length, spread = x1+x3+dy, x1*x3*dy*s.perBoth
		}
		// In line of sight the gain goes as 1/(d²·max(d², breakpoint²)).
		rise, breakpoint := heights[i]-s.height, heights[i]*s.breakpoint
		rise2, breakpoint2 := float32(rise*rise), breakpoint*breakpoint
		direct2, around2 := float32(dx*dx)+float32(dy*dy)+rise2, float32(length*length)+rise2
		ratio := direct2 * larger(direct2, breakpoint2) * length / (around2 * larger(around2, breakpoint2) * larger(length, spread))
		if ratio < 1 {
			power[i] = p * ratio
		}
	}
}

func round32(x float32) float32 { return float32(math.RoundToEven(float64(x))) }
func abs32(x float32) float32   { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// larger is max for numbers that are not negative, whose bits sort as they do.
func larger(a, b float32) float32 {
	return math.Float32frombits(max(math.Float32bits(a), math.Float32bits(b)))
}
