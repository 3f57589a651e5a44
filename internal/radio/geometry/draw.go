package geometry

import "github.com/v2xbridge/v2xbridge/internal/radio/simd"

// coverage is how a leaf's walls look from a point. On a ray (x, y) of its span, a wall is at the distance 1/(a·x + b·y).
type coverage struct {
	first, count [leafWalls]uint32
	a, b         [leafWalls]float32
}

// coverageOf sets c for a leaf. It returns the walls at which some ray enters a building, and those at which one leaves.
//
//simd:kernel wallCoverage
func coverageOf(c *coverage, l *leaf, x, y float32) (entering, leaving uint64) {
	for i := range c.first {
		px, py, qx, qy := l.fromX[i]-x, l.fromY[i]-y, l.toX[i]-x, l.toY[i]-y
		ex, ey := l.toX[i]-l.fromX[i], l.toY[i]-l.fromY[i]
		area := simd.Cross(px, py, ex, ey)
		first, end := uint32(int32(bearing(px, py)+0.5)), uint32(int32(bearing(qx, qy)+0.5))
		if area < 0 {
			first, end = end, first
		}
		count := (end - first) & (Rays - 1)
		c.first[i], c.count[i], c.a[i], c.b[i] = first&(Rays-1), count, ey/area, -ex/area
		// A wall fills at most half of the view. One that is seen edge on, to a millimetre, is left out.
		seen := count-1 <= Rays/2 && simd.Abs(area) > 1e-3*(simd.Abs(ex)+simd.Abs(ey))
		entering |= simd.Bit(seen && area < 0) << i
		leaving |= simd.Bit(seen && area > 0) << i
	}
	return entering, leaving
}

// drawWalls sorts a set of walls into the layers, on each ray that they cover. It is the plain form of draw.
func drawWalls(layers []depths, c *coverage, set uint64, directions *[2]depths) {
	for wall := range simd.Each(set) {
		for n := range c.count[wall] {
			ray := (c.first[wall] + n) % Rays
			near := simd.Dot(c.a[wall], c.b[wall], directions[0][ray], directions[1][ray])
			for i := range layers {
				held := &layers[i][ray]
				*held, near = simd.Max(near, *held), simd.Min(near, *held)
			}
		}
	}
}
