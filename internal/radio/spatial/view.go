package spatial

import (
	"iter"
	"math/bits"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/sim"
)

// View is the positions of all nodes during one Tick. It never changes, so a message can keep
// the view in which it was made, and other goroutines can read it.
type View struct {
	Layout *Layout
	Nodes  []*Node // by index; meaningful where the block says Live
	Origin sim.Point
	Blocks []Block
	Bounds []Bounds     // of each group of 64 blocks
	Groups []simd.Boxes // of each 64 groups
}

// Bounds says where 64 blocks are throughout a mobility step, with a lane for each block.
type Bounds struct {
	simd.Boxes
	X, Y   simd.Floats // the mean position of its nodes
	Radius simd.Floats // from there to the farthest corner of its box
}

// Block holds 64 positions, in metres from the view's Origin.
type Block struct {
	X, Y simd.Floats
	Live uint64
	_    [56]byte // makes each block start on a cache line
}

func newView(s *Layout, nodes []*Node, origin sim.Point) *View {
	blocks := blocksFor(len(nodes))
	v := &View{Layout: s, Nodes: nodes, Origin: origin, Blocks: make([]Block, blocks), Bounds: make([]Bounds, blocksFor(blocks))}
	for i := range v.Bounds {
		v.Bounds[i].Clear()
	}
	for i := range v.Blocks {
		for lane := range simd.Lanes {
			v.Blocks[i].X[lane] = simd.Nowhere
		}
	}
	return v
}

func (v *View) place(index int, x, y float32) {
	i, lane := simd.Split(index)
	b := &v.Blocks[i]
	b.X[lane], b.Y[lane] = x, y
	b.Live |= 1 << lane
	v.extend(i, x, y)
}

// extend widens a block's box to hold a point.
func (v *View) extend(block int, x, y float32) {
	group, lane := simd.Split(block)
	v.Bounds[group].Extend(lane, x, y)
}

// findCentres completes the bounds, and returns the blocks' mean radius.
func (v *View) findCentres() (radius float64) {
	v.Groups = make([]simd.Boxes, blocksFor(len(v.Bounds)))
	for i := range v.Groups {
		v.Groups[i].Clear()
	}
	for i := range v.Blocks {
		at := &v.Blocks[i]
		if at.Live == 0 {
			continue
		}
		var x, y float32
		for lane := range simd.Each(at.Live) {
			x, y = x+at.X[lane], y+at.Y[lane]
		}
		n := float32(bits.OnesCount64(at.Live))
		x, y = x/n, y/n
		group, lane := simd.Split(i)
		b := &v.Bounds[group]
		b.X[lane], b.Y[lane] = x, y
		b.Radius[lane] = simd.Sqrt(simd.Norm2(max(x-b.MinX[lane], b.MaxX[lane]-x), max(y-b.MinY[lane], b.MaxY[lane]-y)))
		top, place := simd.Split(group)
		v.Groups[top].Extend(place, b.MinX[lane], b.MinY[lane])
		v.Groups[top].Extend(place, b.MaxX[lane], b.MaxY[lane])
		radius += float64(b.Radius[lane]) / float64(len(v.Blocks))
	}
	return radius
}

// Local returns the position of the node at an index, relative to the origin.
func (v *View) Local(index int) (x, y float32) {
	i, lane := simd.Split(index)
	return v.Blocks[i].X[lane], v.Blocks[i].Y[lane]
}

// Pos returns the position of the node at an index on the map.
func (v *View) Pos(index int) sim.Point {
	x, y := v.Local(index)
	return v.Origin.Add(sim.Point{X: float64(x), Y: float64(y)})
}

// Slack is the distance in metres by which rounding may put a node outside its block's box.
const Slack = 1

// GroupsNear appends, in rising order, the groups of blocks that may hold a node within reach of a local point.
func (v *View) GroupsNear(groups []int, x, y, reach float32) []int {
	const few = 2 // testing their blocks costs no more
	if len(v.Bounds) <= few {
		for group := range v.Bounds {
			groups = append(groups, group)
		}
		return groups
	}
	return within(groups, len(v.Groups), func(i int) *simd.Boxes { return &v.Groups[i] }, x, y, reach)
}

// Near is GroupsNear for single blocks.
func (v *View) Near(blocks []int, x, y, reach float32) []int {
	return within(blocks, len(v.Bounds), func(i int) *simd.Boxes { return &v.Bounds[i].Boxes }, x, y, reach)
}

// within appends the numbers of the boxes in reach of a point, from so many sets of 64.
func within(found []int, sets int, boxes func(int) *simd.Boxes, x, y, reach float32) []int {
	for i := range sets {
		for lane := range simd.Each(simd.BoxesWithin(boxes(i), x, y, reach+Slack)) {
			found = append(found, i*simd.Lanes+lane)
		}
	}
	return found
}

// Around yields, block by block, the other nodes that are nearer than reach to the one at an index.
// distances holds those of the block that it has just yielded.
func (v *View) Around(index int, reach float32, distances *simd.Floats) iter.Seq2[int, uint64] {
	return func(yield func(int, uint64) bool) {
		var bins simd.Words
		around := simd.Bins{Bin: reach, Range: reach}
		around.X, around.Y = v.Local(index)
		own, lane := simd.Split(index)
		for _, i := range v.Near(nil, around.X, around.Y, reach) {
			b := &v.Blocks[i]
			if !yield(i, b.Live&simd.Measure(distances, &bins, &b.X, &b.Y, &around)&^(simd.Bit(i == own)<<lane)) {
				return
			}
		}
	}
}
