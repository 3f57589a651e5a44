package spatial

import (
	"unsafe"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
)

// Columns is per-node state in some blocks of a layout, which it follows when the nodes are numbered again.
// The zero value is empty.
//
// B is the state of one block. Each uint64 in it is a set of lanes, and each array of 64 is a column with a value
// for each lane, without pointers. Other fields, and those tagged `lanes:"-"`, belong to the block as a whole.
type Columns[B any] struct {
	Blocks []Numbered[B] // in any order
	layout *Layout
}

// Numbered is the state of the block of an index.
type Numbered[B any] struct {
	Index int
	State B
}

// Find returns the state of a block, or nil. It is valid until a block is added.
func (c *Columns[B]) Find(block int) *B {
	for i := range c.Blocks {
		if c.Blocks[i].Index == block {
			return &c.Blocks[i].State
		}
	}
	return nil
}

// At is Find that adds the block if there is none.
func (c *Columns[B]) At(block int) *B {
	if state := c.Find(block); state != nil {
		return state
	}
	if n := len(c.Blocks); n == cap(c.Blocks) { // append would double them
		c.Blocks = append(make([]Numbered[B], 0, n+2+n/4), c.Blocks...)
	}
	c.Blocks = append(c.Blocks, Numbered[B]{Index: block})
	return &c.Blocks[len(c.Blocks)-1].State
}

// Layout returns the layout that c last followed, or nil.
func (c *Columns[B]) Layout() *Layout { return c.layout }

// Reset empties c, and keeps its memory.
func (c *Columns[B]) Reset() { c.Blocks, c.layout = c.Blocks[:0], nil }

// Renumbering says how Columns follow a layout, and holds the memory for that. It belongs to one goroutine.
type Renumbering[B any] struct {
	Held func(*B) uint64          // returns the lanes whose state is worth keeping
	Left func(state *B, lane int) // unless nil, takes those of nodes that have left

	moved  []Numbered[B]
	places []int // by block of the new layout: 1 + its place in moved, or 0
}

// Follow brings c to a layout, which must not be older than that of the last call.
func (c *Columns[B]) Follow(to *Layout, r *Renumbering[B]) {
	if c.layout != to && len(c.Blocks) > 0 {
		c.renumber(to, r)
	}
	c.layout = to
}

func (c *Columns[B]) renumber(to *Layout, r *Renumbering[B]) {
	lanes := lanesOf[B]()
	r.moved = r.moved[:0]
	for i := range c.Blocks {
		old := &c.Blocks[i]
		for lane := range simd.Each(r.Held(&old.State)) {
			if index := c.layout.Follow(old.Index*simd.Lanes+lane, to); index >= 0 {
				block, toLane := simd.Split(index)
				lanes.copy(unsafe.Pointer(r.at(block)), toLane, unsafe.Pointer(&old.State), lane)
			} else if r.Left != nil {
				r.Left(&old.State, lane)
			}
		}
	}
	c.Blocks = append(c.Blocks[:0], r.moved...)
	for i := range r.moved {
		r.places[r.moved[i].Index] = 0
	}
}

func (r *Renumbering[B]) at(block int) *B {
	if more := block + 1 - len(r.places); more > 0 {
		r.places = append(r.places, make([]int, more)...)
	}
	if r.places[block] == 0 {
		r.moved = append(r.moved, Numbered[B]{Index: block})
		r.places[block] = len(r.moved)
	}
	return &r.moved[r.places[block]-1].State
}

// Renumber returns a list with a value for each index of one layout, for another. Nodes that have left lose theirs.
func Renumber[T any](old []T, from, to *Layout) (list []T) {
	for i := range old {
		if index := from.Follow(i, to); index >= 0 {
			list = append(list, make([]T, max(0, index+1-len(list)))...)
			list[index] = old[i]
		}
	}
	return list
}
