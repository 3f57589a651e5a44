package sim

import "math"

// Point is a place or a displacement on the map, in metres east and north.
type Point struct{ X, Y float64 }

// Add returns p + q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y} }

// Sub returns p − q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

// Scale returns k·p. The conversions keep the products from being fused into
// a later sum, which would change the last bit on some processors.
func (p Point) Scale(k float64) Point { return Point{float64(k * p.X), float64(k * p.Y)} }

// Dot returns the scalar product.
func (p Point) Dot(q Point) float64 { return float64(p.X*q.X) + float64(p.Y*q.Y) }

// Cross returns the signed area spanned by p and q: positive when q lies to the left of p.
func (p Point) Cross(q Point) float64 { return float64(p.X*q.Y) - float64(p.Y*q.X) }

// Length returns the distance from the origin.
func (p Point) Length() float64 { return math.Sqrt(p.Dot(p)) }

// Distance returns the distance between p and q.
func (p Point) Distance(q Point) float64 { return p.Sub(q).Length() }

// Direction returns the unit vector of a heading in degrees clockwise from north.
func Direction(heading float64) Point {
	x, y := math.Sincos(heading * math.Pi / 180)
	return Point{x, y}
}

// Heading returns the direction of p in degrees clockwise from north, in [0, 360).
func (p Point) Heading() float64 { return math.Mod(math.Atan2(p.X, p.Y)*180/math.Pi+360, 360) }

// Box is a rectangle with sides along the axes.
type Box struct{ Min, Max Point }

// Contains reports whether p lies in b or on its edge.
func (b Box) Contains(p Point) bool {
	return b.Min.X <= p.X && p.X <= b.Max.X && b.Min.Y <= p.Y && p.Y <= b.Max.Y
}

// Extend returns the smallest box that holds b and p.
func (b Box) Extend(p Point) Box {
	return Box{Point{min(b.Min.X, p.X), min(b.Min.Y, p.Y)}, Point{max(b.Max.X, p.X), max(b.Max.Y, p.Y)}}
}
