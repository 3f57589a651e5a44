package geometry

import "github.com/v2xbridge/v2xbridge/internal/radio/simd"

// batch is the walls of four leaves.
type batch struct{ fromX, fromY, toX, toY simd.Floats }

func (b *batch) put(place int, l *leaf) {
	type part = [leafWalls]float32
	at := place * leafWalls
	*(*part)(b.fromX[at:]), *(*part)(b.fromY[at:]) = l.fromX, l.fromY
	*(*part)(b.toX[at:]), *(*part)(b.toY[at:]) = l.toX, l.toY
}

// coverage is how a batch looks from a point. On a ray (x, y) of its span, a wall is at the distance 1/(a·x + b·y).
type coverage struct {
	first, count simd.Words
	a, b         simd.Floats
	layer        simd.Words // the first that it is sorted into
}

// wallCoverageLoop sets c for a batch. It returns the walls at which some open ray enters a building, and those at which one leaves.
// The layers for the latter begin at leaveLayer. It also returns the walls that lie within one, and within two, vectors of 16 rays.
//
//simd:kernel
func wallCoverageLoop(c *coverage, w *batch, o *opening, x, y float32, leaveLayer uint32) (entering, leaving, inOne, inTwo uint64) {
	for i := range c.first {
		px, py, qx, qy := w.fromX[i]-x, w.fromY[i]-y, w.toX[i]-x, w.toY[i]-y
		ex, ey := w.toX[i]-w.fromX[i], w.toY[i]-w.fromY[i]
		area := simd.Cross(px, py, ex, ey)
		first, end, layer := uint32(int32(bearing(px, py)+0.5)), uint32(int32(bearing(qx, qy)+0.5)), leaveLayer
		if area < 0 {
			first, end, layer = end, first, 0
		}
		count := (end - first) & (Rays - 1)
		c.first[i], c.count[i], c.a[i], c.b[i], c.layer[i] = first&(Rays-1), count, ey/area, -ex/area, layer
		// A wall fills at most half of the view. One that is seen edge on, to a millimetre, is left out.
		seen := count-1 <= Rays/2 && simd.Abs(area) > 1e-3*(simd.Abs(ex)+simd.Abs(ey)) && o.meets(first, count)
		entering |= simd.Bit(seen && area < 0) << i
		leaving |= simd.Bit(seen && area > 0) << i
		inOne |= simd.Bit(first&15+count <= 16) << i
		inTwo |= simd.Bit(first&15+count <= 32) << i
	}
	return entering, leaving, inOne, inTwo
}

// drawWalls sorts each of a set of walls into so many layers, on each ray that it covers. It is the plain form of draw.
func drawWalls(layers *[2 * MaxLayers]depths, deep int, c *coverage, set uint64, sines *sineTable) {
	for wall := range simd.Each(set) {
		for n := range c.count[wall] {
			ray := (c.first[wall] + n) % Rays
			near := simd.Dot(c.a[wall], c.b[wall], sines[ray+Rays/4], sines[ray])
			for i := range deep {
				held := &layers[int(c.layer[wall])+i][ray]
				*held, near = simd.Max(near, *held), simd.Min(near, *held)
			}
		}
	}
}
