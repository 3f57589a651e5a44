package spatial

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/sim"
)

// nowhere is the coordinate of an unused index. It is out of every reach, and its square is still finite.
const nowhere = 1e18

// branching is how many boxes of one level a box of the next level holds.
const branching = 8

// View is the positions of all nodes during one Tick. It never changes, so a message can keep
// the view of its birth and other goroutines can read it.
type View struct {
	Layout *Layout
	Nodes  []*Node // by index; meaningful where the block says Live
	Origin sim.Point
	Blocks []Block

	bounds [][]box // a tree of bounding boxes; level 0 has one for each block
}

// Block holds 64 positions, in metres from the view's Origin.
type Block struct {
	X, Y simd.Floats
	Live uint64
	_    [56]byte // makes each block start on a cache line
}

type box struct{ minX, minY, maxX, maxY float32 }

var emptyBox = box{nowhere, nowhere, -nowhere, -nowhere}

func (b *box) extend(x, y float32) { b.join(box{x, y, x, y}) }

func (b *box) join(o box) {
	*b = box{min(b.minX, o.minX), min(b.minY, o.minY), max(b.maxX, o.maxX), max(b.maxY, o.maxY)}
}

// outside returns how far v lies outside [low, high], without a branch.
func outside(v, low, high float32) float32 { return positive(low-v) + positive(v-high) }

func positive(v float32) float32 {
	bits := math.Float32bits(v)
	return math.Float32frombits(bits &^ uint32(int32(bits)>>31))
}

func newView(s *Layout, nodes []*Node, origin sim.Point) *View {
	blocks := blocksFor(len(nodes))
	v := &View{Layout: s, Nodes: nodes, Origin: origin, Blocks: make([]Block, blocks), bounds: [][]box{make([]box, blocks)}}
	for i := range v.Blocks {
		v.bounds[0][i] = emptyBox
		for lane := range simd.Lanes {
			v.Blocks[i].X[lane] = nowhere
		}
	}
	return v
}

func (v *View) place(index int, x, y float32) {
	i, lane := simd.Split(index)
	b := &v.Blocks[i]
	b.X[lane], b.Y[lane] = x, y
	b.Live |= 1 << lane
	v.bounds[0][i].extend(x, y)
}

// buildTree builds the upper levels of bounds.
func (v *View) buildTree() {
	for level := v.bounds[0]; len(level) > branching; level = v.bounds[len(v.bounds)-1] {
		var upper []box
		for i, b := range level {
			if i%branching == 0 {
				upper = append(upper, emptyBox)
			}
			upper[i/branching].join(b)
		}
		v.bounds = append(v.bounds, upper)
	}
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

// Near appends, in rising order, the blocks that may hold a node within reach of a local point.
func (v *View) Near(blocks []int, x, y, reach float32) []int {
	reach++ // covers the rounding of positions within a step
	return v.near(blocks, len(v.bounds)-1, 0, x, y, reach*reach)
}

func (v *View) near(blocks []int, level, first int, x, y, reach2 float32) []int {
	boxes := v.bounds[level]
	for i := first; i < min(first+branching, len(boxes)); i++ {
		b := &boxes[i]
		dx, dy := outside(x, b.minX, b.maxX), outside(y, b.minY, b.maxY)
		switch {
		case dx*dx+dy*dy > reach2:
		case level == 0:
			blocks = append(blocks, i)
		default:
			blocks = v.near(blocks, level-1, i*branching, x, y, reach2)
		}
	}
	return blocks
}

// Reindexed returns the same nodes and positions in the layout of a later view.
// Nodes that have no index there, having left, get extra indexes after its last block.
func (v *View) Reindexed(later *View) *View {
	nodes := make([]*Node, len(later.Blocks)*simd.Lanes)
	from := make([]int, len(nodes))
	for i, b := range v.Blocks {
		for lane := range simd.Each(b.Live) {
			old := i*simd.Lanes + lane
			if index := v.Layout.Follow(old, later.Layout); index >= 0 {
				nodes[index], from[index] = v.Nodes[old], old
			} else {
				nodes, from = append(nodes, v.Nodes[old]), append(from, old)
			}
		}
	}
	w := newView(later.Layout, nodes, v.Origin)
	for index, n := range nodes {
		if n != nil {
			x, y := v.Local(from[index])
			w.place(index, x, y)
		}
	}
	w.buildTree()
	return w
}
