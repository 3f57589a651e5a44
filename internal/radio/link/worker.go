package link

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/shadow"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
)

// worker is the memory with which one goroutine computes budgets. It only reads its Calculator.
type worker struct {
	*Calculator
	forms []shadow.Worker // beside shadows; nil where there is no fast form
	aimed []shadow.Worker // those that take the present frame

	frame     shadow.Frame
	block     shadow.Block
	fan       propagation.Fan
	distances simd.Floats
	mean      simd.Source // of a far field
}

func (c *Calculator) newWorker() *worker {
	w := &worker{Calculator: c, forms: make([]shadow.Worker, len(c.fast)), aimed: make([]shadow.Worker, len(c.fast))}
	for i, f := range c.fast {
		if f != nil {
			w.forms[i] = f.NewWorker()
		}
	}
	return w
}

// compute sets b to a budget without fading.
func (w *worker) compute(b *Budget, s *source) {
	b.Reset()
	if len(w.shadows) > 0 {
		w.aim(s)
	}
	ownGroup, ownBlock := simd.Split(s.index / simd.Lanes)
	for group := range s.view.Bounds {
		blocks := simd.BoxDistances(&w.distances, &s.view.Bounds[group].Boxes, s.X, s.Y, s.reach+spatial.Slack)
		if blocks != 0 && s.farFrom > 0 {
			blocks = w.addFar(b, s, group, blocks)
		}
		for _, form := range w.aimed {
			if form != nil && blocks != 0 {
				blocks = form.Reached(group, blocks)
			}
		}
		if group == ownGroup {
			blocks |= 1 << ownBlock
		}
		for lane := range simd.Each(blocks) {
			w.addRow(b, s, group*simd.Lanes+lane)
		}
	}
}

func (w *worker) aim(s *source) {
	block, lane := simd.Split(s.index)
	own := w.receivers[block]
	w.frame = shadow.Frame{
		Time: s.time, View: s.view, Index: s.index, X: s.X, Y: s.Y, Height: own.height[lane], Key: own.key[lane],
		Floor: s.Floor, Reach: s.reach, BestGains: s.group.law.best, Strength: s.Power / s.Floor * w.headroom,
	}
	w.fan = propagation.Fan{
		Time: s.time, Origin: s.view.Origin, Floor: s.Floor,
		FromX: s.X, FromY: s.Y, FromHeight: w.frame.Height, FromKey: w.frame.Key,
	}
	for i, form := range w.forms {
		if w.aimed[i] = nil; form != nil && form.Aim(&w.frame, s.prepared[i]) {
			w.aimed[i] = form
		}
	}
}

// addRow adds the powers in a block, unless obstacles leave no signal there.
func (w *worker) addRow(b *Budget, s *source, block int) {
	at := &s.view.Blocks[block]
	own, lane := simd.Split(s.index)
	b.Power = grow(b.Power)
	power := &b.Power[len(b.Blocks)]
	tables, mixed := w.tablesOf(block)
	s.group.law.powers(power, &at.X, &at.Y, tables, &s.Source, at.Live&^(simd.Bit(block == own)<<lane))
	if mixed && w.receivers[block].beamed != 0 || s.group.antenna.Directional() {
		w.applyBeams(power, s, block)
	}
	if len(w.shadows) > 0 && !w.applyShadows(power, at, block) {
		if block != own {
			b.Power = b.Power[:len(b.Blocks)]
			return
		}
		clear(power[:])
	}
	b.Blocks = append(b.Blocks, block)
}

// applyShadows reports whether any signal is left.
func (w *worker) applyShadows(power *simd.Floats, at *spatial.Block, block int) bool {
	r := w.receivers[block]
	w.block = shadow.Block{Index: block, X: &at.X, Y: &at.Y, Height: &r.height, Key: &r.key, Power: power}
	for i, form := range w.aimed {
		if w.block.Alive = simd.Positive(power); w.block.Alive == 0 {
			return false
		}
		if form != nil {
			if form.Apply(&w.block); w.block.Alive == 0 {
				return false
			}
			continue
		}
		f := &w.fan
		f.X, f.Y, f.Height, f.Key, f.Power = at.X[:], at.Y[:], r.height[:], r.key[:], power[:]
		w.shadows[i].Attenuate(f)
	}
	return simd.Cut(power, w.frame.Floor) != 0
}
