package geometry

import (
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/sim"
)

// Buildings are the outlines of the buildings of a map.
type Buildings struct {
	all   []outline
	index *Index
}

type outline struct {
	middle, half sim.Point // of the box around it
	corners      []sim.Point
}

// NewBuildings returns nil when there are none.
func NewBuildings(shapes [][]sim.Point) *Buildings {
	var o Buildings
	var boxes []sim.Box
	var loops [][]sim.Point
	for _, corners := range shapes {
		if len(corners) >= 3 {
			loops = append(loops, untangled(corners)...)
		}
	}
	for _, corners := range loops {
		box := BoxAround(corners...)
		half := box.Max.Sub(box.Min).Scale(0.5)
		o.all, boxes = append(o.all, outline{box.Min.Add(half), half, corners}), append(boxes, box)
	}
	if len(boxes) == 0 {
		return nil
	}
	o.index = NewIndex(boxes)
	return &o
}

// BoxAround returns the smallest box that holds some points.
func BoxAround(points ...sim.Point) sim.Box {
	box := sim.Box{Min: points[0], Max: points[0]}
	for _, p := range points {
		box = box.Extend(p)
	}
	return box
}

// Block reports whether a wall stands between a and b.
func (o *Buildings) Block(a, b sim.Point) bool { return o.Loss(a, b, 1, 0, 0) > 0 }

// Enclose reports whether a point lies inside a building, and not on a wall.
func (o *Buildings) Enclose(p sim.Point) bool {
	count, onWall := o.containing(p)
	return count > 0 && !onWall
}

// cut returns the walls that the link from a to a+d crosses, and the share of it that is inside.
// It adds up where the whole line leaves the outline less where it enters, each held to the
// link's ends, so a station may stand inside or on a wall.
func (o *outline) cut(a, d sim.Point) (walls int, inside float64) {
	if math.Abs(d.Cross(o.middle.Sub(a))) > o.half.Dot(sim.Point{X: math.Abs(d.Y), Y: math.Abs(d.X)}) {
		return 0, 0 // the line misses the box
	}
	p := o.corners[len(o.corners)-1].Sub(a)
	sideP := d.Cross(p)
	for _, corner := range o.corners {
		q := corner.Sub(a)
		sideQ := d.Cross(q)
		if (sideP > 0) != (sideQ > 0) {
			at := p.Cross(q) / (sideQ - sideP)
			if at > 0 && at < 1 {
				walls++
			}
			inside += math.Copysign(min(max(at, 0), 1), sideQ-sideP)
		}
		p, sideP = q, sideQ
	}
	return walls, math.Abs(inside)
}

// Loss returns the loss between a and b, at so much for each wall and for each metre inside.
// It stops adding once it has passed enough.
func (o *Buildings) Loss(a, b sim.Point, perWall, perMetre, enough float64) (loss float64) {
	d := b.Sub(a)
	perLink := perMetre * d.Length()
	for n := range o.index.Along(a, b) {
		walls, inside := o.all[n].cut(a, d)
		loss += float64(perWall*float64(walls)) + float64(perLink*inside)
		if loss > enough {
			break
		}
	}
	return loss
}

// containing returns the number of buildings that a point lies in, and whether it is so close to a wall that rounding could change that.
func (o *Buildings) containing(p sim.Point) (count int, onWall bool) {
	const slack = 0.008 // metres; within the index's slack
	for n := range o.index.Along(p, p) {
		b := &o.all[n]
		if from := p.Sub(b.middle); math.Abs(from.X) > b.half.X+slack || math.Abs(from.Y) > b.half.Y+slack {
			continue
		}
		walls, _ := b.cut(p, sim.Point{X: 2*b.half.X + 1})
		count += walls % 2
		for i, corner := range b.corners {
			wall, to := b.corners[(i+1)%len(b.corners)].Sub(corner), p.Sub(corner)
			if math.Abs(wall.Cross(to)) <= slack*(math.Abs(wall.X)+math.Abs(wall.Y)) {
				onWall = onWall || to.Distance(wall.Scale(min(max(to.Dot(wall)/wall.Dot(wall), 0), 1))) < slack
			}
		}
	}
	return count, onWall
}

// untangled cuts an outline that crosses itself into loops that do not. The search takes the
// square of its corners, so an outline with more than any real building's is left as it is.
func untangled(corners []sim.Point) [][]sim.Point {
	const mostCorners = 1000
	for i := 0; i+2 < len(corners) && len(corners) <= mostCorners; i++ {
		a, wall := corners[i], corners[i+1].Sub(corners[i])
		for j := i + 2; j < len(corners) && (i > 0 || j+1 < len(corners)); j++ {
			b, other := corners[j].Sub(a), corners[(j+1)%len(corners)].Sub(corners[j])
			const end = 1e-9 // walls that only touch do not cross
			if t, u := b.Cross(other)/wall.Cross(other), b.Cross(wall)/wall.Cross(other); min(t, u) > end && max(t, u) < 1-end {
				crossing := []sim.Point{a.Add(wall.Scale(t))}
				return append(untangled(slices.Concat(crossing, corners[i+1:j+1])), untangled(slices.Concat(corners[:i+1], crossing, corners[j+1:]))...)
			}
		}
	}
	return [][]sim.Point{corners}
}
