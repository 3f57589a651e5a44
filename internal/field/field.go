// Package field keeps the live nodes and where they are.
//
// Each node has a seat: a lane in a block of 64 nodes that are near one
// another, so that a frame visits only the blocks in its reach. Seats are dealt
// again when traffic has mixed them; that changes speed, never an outcome.
package field

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Tick is how often the radio's positions are brought up to date between two
// mobility steps. A vehicle at 100 km/h moves 14 cm in it.
const Tick = 5 * time.Millisecond

// mixingDistance is the mean travel, in metres, after which seats are dealt again.
const mixingDistance = 30

// Node is a live node. The first group of fields never changes, so other
// goroutines may read it.
type Node struct {
	ID      string
	Address mac.Address
	Group   int
	Key     sim.Key

	Seat     int           // −1 once it has left
	State    mobility.Node // at Since
	Since    sim.Time
	Velocity sim.Point // m/s, until the next mobility step
}

// Pos returns where the node is at a time in the present mobility step.
func (n *Node) Pos(t sim.Time) sim.Point {
	return n.State.Pos.Add(n.Velocity.Scale((t - n.Since).Seconds()))
}

// Seating is one deal of seats. Within it, a seat never changes hands.
type Seating struct {
	Next  *Seating // set when it is replaced
	moved []int32  // the seat in Next of each seat, or −1
}

// Follow returns the seat, in the later seating to, of the node that had seat in s; −1 if it has left.
func (s *Seating) Follow(seat int, to *Seating) int {
	for ; s != to && seat >= 0; s = s.Next {
		seat = int(s.moved[seat])
	}
	return seat
}

// Field is the set of live nodes. At each mobility step the run calls Remove and
// Add, updates the nodes' motion, and then calls Arrange.
type Field struct {
	clock   *sim.Clock
	origin  sim.Point
	placed  bool // the origin is fixed
	seating *Seating
	nodes   []*Node // by seat; those that left stay until the next deal
	live    int
	dealt   int     // seats that the last deal filled
	travel  float64 // mean distance moved since then

	step     step
	view     *View
	viewEnds sim.Time
}

// step is the motion of every seat in one mobility step, in local coordinates.
type step struct {
	start, end sim.Time
	from       *View
	fastest    float64
	velocity   []Block // nil when nothing moves
}

// New returns an empty field.
func New(clock *sim.Clock) *Field {
	f := &Field{clock: clock, seating: &Seating{}}
	f.Arrange(0)
	return f
}

// Add seats a node at the end.
func (f *Field) Add(n *Node) {
	if !f.placed {
		f.origin, f.placed = sim.Point{X: math.Round(n.State.Pos.X), Y: math.Round(n.State.Pos.Y)}, true
	}
	n.Seat = len(f.nodes)
	f.nodes = append(f.nodes, n)
	f.live++
}

// Remove takes a node out.
func (f *Field) Remove(n *Node) {
	n.Seat = -1
	f.live--
}

// Arrange starts a mobility step that lasts until end. After end the nodes stand.
func (f *Field) Arrange(end sim.Time) {
	arrived, left := len(f.nodes)-f.dealt, len(f.nodes)-f.live
	if len(f.nodes) > lanes.Count && (f.travel > mixingDistance || arrived+left > 32+f.live/16) {
		f.deal()
	}
	now := f.clock.Now()
	from := newView(f.seating, f.nodes, f.origin)
	velocity, travel, fastest := make([]Block, len(from.Blocks)), 0.0, 0.0
	for seat, n := range f.nodes {
		if n.Seat < 0 {
			continue
		}
		at, ahead := n.Pos(now).Sub(f.origin), n.Pos(end).Sub(f.origin)
		from.seat(seat, float32(at.X), float32(at.Y))
		b, lane := lanes.Split(seat)
		from.bounds[0][b].extend(float32(ahead.X), float32(ahead.Y))
		velocity[b].X[lane], velocity[b].Y[lane] = float32(n.Velocity.X), float32(n.Velocity.Y)
		travel, fastest = travel+at.Distance(ahead), max(fastest, n.Velocity.Dot(n.Velocity))
	}
	from.index()
	f.step = step{start: now, end: end, from: from, fastest: math.Sqrt(fastest)}
	f.view, f.viewEnds = from, math.MaxInt64
	if travel > 0 {
		f.travel += travel / float64(f.live)
		f.step.velocity, f.viewEnds = velocity, now+Tick
	}
}

// Fastest returns the highest speed of any node in this mobility step, in m/s.
func (f *Field) Fastest() float64 { return f.step.fastest }

// View returns the present positions.
func (f *Field) View() *View {
	if f.clock.Now() >= f.viewEnds {
		f.advance()
	}
	return f.view
}

func (f *Field) advance() {
	s := &f.step
	elapsed := (f.clock.Now() - s.start).Truncate(Tick)
	f.viewEnds = s.start + elapsed + Tick
	t := float32(min(elapsed, s.end-s.start).Seconds())
	v := *s.from
	v.Blocks = slices.Clone(v.Blocks)
	for i := range v.Blocks {
		b, velocity := &v.Blocks[i], &s.velocity[i]
		for lane := range lanes.Count {
			b.X[lane] += float32(velocity.X[lane] * t)
			b.Y[lane] += float32(velocity.Y[lane] * t)
		}
	}
	f.view = &v
}

func (f *Field) deal() {
	old := f.nodes
	f.nodes = slices.DeleteFunc(slices.Clone(old), func(n *Node) bool { return n.Seat < 0 })
	cluster(f.nodes)
	for seat, n := range f.nodes {
		n.Seat = seat
	}
	f.seating.moved = make([]int32, len(old))
	for seat, n := range old {
		f.seating.moved[seat] = int32(n.Seat)
	}
	f.seating.Next = &Seating{}
	f.seating, f.dealt, f.travel = f.seating.Next, len(f.nodes), 0
}

// cluster orders nodes so that each block is compact, by halving along the longer side.
func cluster(nodes []*Node) {
	blocks := blocksFor(len(nodes))
	if blocks <= 1 {
		return
	}
	box := sim.Box{Min: nodes[0].State.Pos, Max: nodes[0].State.Pos}
	for _, n := range nodes {
		box = box.Extend(n.State.Pos)
	}
	if size := box.Max.Sub(box.Min); size.X >= size.Y {
		slices.SortFunc(nodes, func(a, b *Node) int { return cmp.Compare(a.State.Pos.X, b.State.Pos.X) })
	} else {
		slices.SortFunc(nodes, func(a, b *Node) int { return cmp.Compare(a.State.Pos.Y, b.State.Pos.Y) })
	}
	half := (blocks + 1) / 2 * lanes.Count
	cluster(nodes[:half])
	cluster(nodes[half:])
}

func blocksFor(seats int) int { return (seats + lanes.Count - 1) / lanes.Count }
