package spatial

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

type state struct {
	held  uint64
	odd   [2]uint64
	inner struct{ number [simd.Lanes]uint32 }
	short [simd.Lanes]uint16
	wide  [simd.Lanes][3]float64
	whole uint64 `lanes:"-"`
}

func TestColumnsStayWithTheirNodes(t *testing.T) {
	for seed := range uint64(20) {
		r, w := rand.New(rand.NewPCG(seed, 1)), New(new(sim.Clock))
		var (
			columns Columns[state]
			list    []uint32
			live    []*Node
			layout  *Layout
			layouts int
		)
		held := map[uint32]bool{}
		renumbering := Renumbering[state]{
			Held: func(s *state) uint64 { return s.held },
			Left: func(s *state, lane int) { delete(held, s.inner.number[lane]) },
		}
		for step := range uint32(30) {
			live = slices.DeleteFunc(live, func(n *Node) bool {
				if r.IntN(10) == 0 {
					w.Remove(n)
				}
				return n.Index < 0
			})
			staying := len(live)
			for i := range uint32(r.IntN(60)) {
				live = append(live, &Node{Number: 100*step + i + 1, State: mobility.Node{Pos: sim.Point{X: 1000 * r.Float64()}}})
				w.Add(live[len(live)-1])
			}
			w.Arrange(0)
			view := w.View()
			columns.Follow(view.Layout, &renumbering)
			renumbered := view.Layout != layout
			list, layout = Renumber(list, layout, view.Layout), view.Layout
			list = append(list, make([]uint32, len(view.Nodes)-len(list))...)
			kept := 0
			for i, n := range live {
				block, lane := simd.Split(n.Index)
				s := columns.At(block)
				if i >= staying {
					list[n.Index] = n.Number
				}
				if i >= staying && n.Number%3 > 0 {
					held[n.Number] = true
					s.held |= 1 << lane
					s.short[lane] = uint16(n.Number)
					s.odd[1] |= uint64(n.Number%2) << lane
					s.inner.number[lane], s.wide[lane][2] = n.Number, float64(n.Number)
				}
				want := n.Number * min(n.Number%3, 1)
				kept += int(min(want, 1))
				if simd.Has(s.held, lane) != (want > 0) || simd.Has(s.odd[1], lane) != (want%2 == 1) ||
					s.inner.number[lane] != want || s.short[lane] != uint16(want) || s.wide[lane][2] != float64(want) || list[n.Index] != n.Number {
					t.Fatalf("seed %d, step %d: node %d has the state of %d", seed, step, n.Number, s.inner.number[lane])
				}
			}
			for i := range columns.Blocks {
				if renumbered && columns.Blocks[i].State.whole != 0 {
					t.Fatal("a field of the whole block was taken for a set")
				}
				columns.Blocks[i].State.whole = math.MaxUint64
			}
			if renumbered {
				layouts++
			}
			if renumbered && len(held) != kept {
				t.Fatalf("seed %d, step %d: %d nodes have state, and %d were not reported as left", seed, step, kept, len(held))
			}
		}
		if layouts < 5 {
			t.Errorf("seed %d: only %d layouts", seed, layouts)
		}
	}
}
