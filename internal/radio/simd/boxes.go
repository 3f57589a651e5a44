package simd

// Boxes are 64 rectangles with sides along the axes.
type Boxes struct{ MinX, MinY, MaxX, MaxY Floats }

// Nowhere is a coordinate out of every reach, whose square is still finite.
const Nowhere = 1e18

// Clear makes every box empty.
func (b *Boxes) Clear() {
	for i := range Lanes {
		b.MinX[i], b.MinY[i], b.MaxX[i], b.MaxY[i] = Nowhere, Nowhere, -Nowhere, -Nowhere
	}
}

// Extend widens a box to hold a point.
func (b *Boxes) Extend(lane int, x, y float32) {
	b.MinX[lane], b.MinY[lane] = Min(b.MinX[lane], x), Min(b.MinY[lane], y)
	b.MaxX[lane], b.MaxY[lane] = Max(b.MaxX[lane], x), Max(b.MaxY[lane], y)
}

// BoxDistancesLoop finds how far each box is from a point, and returns those within reach.
//
//simd:kernel
func BoxDistancesLoop(distance *Floats, b *Boxes, x, y, reach float32) (set uint64) {
	for i := range distance {
		d := Sqrt(Norm2(Outside(x, b.MinX[i], b.MaxX[i]), Outside(y, b.MinY[i], b.MaxY[i])))
		distance[i] = d
		set |= Bit(d <= reach) << i
	}
	return set
}

// BoxesWithinLoop returns the boxes within reach of a point.
//
//simd:kernel
func BoxesWithinLoop(b *Boxes, x, y, reach float32) (set uint64) {
	for i := range b.MinX {
		set |= Bit(Norm2(Outside(x, b.MinX[i], b.MaxX[i]), Outside(y, b.MinY[i], b.MaxY[i])) <= Square(reach)) << i
	}
	return set
}

// Outside returns how far v lies outside the range from low to high. Kernels may call it.
func Outside(v, low, high float32) float32 { return Max(Max(low-v, v-high), 0) }

// AdvanceLoop sets out to from + rate·time.
//
//simd:kernel
func AdvanceLoop(out, from, rate *Floats, time float32) {
	for i := range out {
		out[i] = MulAdd(rate[i], time, from[i])
	}
}
