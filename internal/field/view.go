package field

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/sim"
)

// nowhere is the coordinate of an empty seat: out of every reach, yet its square is finite.
const nowhere = 1e18

// branching is how many boxes of one level a box of the next level holds.
const branching = 8

// View is who is where during one Tick. It never changes, so a message can keep
// the view of its birth and other goroutines can read it.
type View struct {
	Seating *Seating
	Nodes   []*Node // by seat; meaningful where the block says Live
	Origin  sim.Point
	Blocks  []Block

	bounds [][]box // level 0 has one box a block
}

// Block holds 64 positions, in metres from the view's Origin.
type Block struct {
	X, Y lanes.Floats
	Live uint64
	_    [56]byte // keeps each block on a cache line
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

func newView(s *Seating, nodes []*Node, origin sim.Point) *View {
	blocks := blocksFor(len(nodes))
	v := &View{Seating: s, Nodes: nodes, Origin: origin, Blocks: make([]Block, blocks), bounds: [][]box{make([]box, blocks)}}
	for i := range v.Blocks {
		v.bounds[0][i] = emptyBox
		for lane := range lanes.Count {
			v.Blocks[i].X[lane] = nowhere
		}
	}
	return v
}

func (v *View) seat(seat int, x, y float32) {
	i, lane := lanes.Split(seat)
	b := &v.Blocks[i]
	b.X[lane], b.Y[lane] = x, y
	b.Live |= 1 << lane
	v.bounds[0][i].extend(x, y)
}

// index builds the upper levels of bounds.
func (v *View) index() {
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

// Local returns the position of a seat relative to the origin.
func (v *View) Local(seat int) (x, y float32) {
	i, lane := lanes.Split(seat)
	return v.Blocks[i].X[lane], v.Blocks[i].Y[lane]
}

// Pos returns the position of a seat on the map.
func (v *View) Pos(seat int) sim.Point {
	x, y := v.Local(seat)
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

// Reseated returns the same nodes and positions in the seats of a later view.
// Nodes that have no seat there, having left, get extra seats after its last block.
func (v *View) Reseated(later *View) *View {
	nodes := make([]*Node, len(later.Blocks)*lanes.Count)
	from := make([]int, len(nodes))
	for i, b := range v.Blocks {
		for lane := range lanes.Each(b.Live) {
			old := i*lanes.Count + lane
			if seat := v.Seating.Follow(old, later.Seating); seat >= 0 {
				nodes[seat], from[seat] = v.Nodes[old], old
			} else {
				nodes, from = append(nodes, v.Nodes[old]), append(from, old)
			}
		}
	}
	w := newView(later.Seating, nodes, v.Origin)
	for seat, n := range nodes {
		if n != nil {
			x, y := v.Local(from[seat])
			w.seat(seat, x, y)
		}
	}
	w.index()
	return w
}
