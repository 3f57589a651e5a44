package link

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/sim"
)

// obstacles applies the losses that depend on where the stations are. They cost far
// more than the distance law, so the links of one frame are shared among threads.
type obstacles struct {
	shadows []propagation.Shadow
	workers *workerPool
	fans    []paddedFan // one for each worker

	// The budget being worked on.
	view        *spatial.View
	budget      *Budget
	tasksPerRow int
}

// paddedFan keeps the workers' fans on separate cache lines.
type paddedFan struct {
	propagation.Fan
	_ [128]byte
}

func (c *Calculator) placeObstacles(s network.Setup) error {
	all := s.Obstacles
	if o, ok := s.Propagation.(propagation.Obstacle); ok {
		all = append([]propagation.Obstacle{o}, all...)
	}
	site := propagation.Site{FrequencyMHz: s.FrequencyMHz, Key: sim.Key(s.Seed).With("site"), Map: s.Map}
	for _, o := range all {
		shadow, err := o.Place(site)
		if err != nil {
			return err
		}
		if shadow != nil {
			c.shadows = append(c.shadows, shadow)
		}
	}
	threads := 1
	if len(c.shadows) > 0 {
		threads = min(s.Threads, maxWorkers)
	}
	c.fans, c.workers = make([]paddedFan, threads), newWorkerPool(threads, c.attenuate)
	return nil
}

// applyObstacles lowers the powers of a budget, and drops the blocks that it then no longer reaches.
func (c *Calculator) applyObstacles(b *Budget, t *Transmitter, view *spatial.View) {
	own, lane := simd.Split(t.node.Index)
	for i := range c.fans {
		f := &c.fans[i]
		f.Time, f.Origin, f.Floor = c.clock.Now(), view.Origin, t.source.Floor
		f.FromX, f.FromY = t.source.X, t.source.Y
		f.FromHeight, f.FromKey = c.receivers[own].height[lane], c.receivers[own].key[lane]
	}
	c.view, c.budget, c.tasksPerRow = view, b, 1
	if c.workers.shares() && len(b.Blocks) < 4*len(c.fans) {
		c.tasksPerRow = 4 // so that even a few rows can be shared evenly
	}
	c.workers.run(len(b.Blocks) * c.tasksPerRow)

	kept := 0
	for i, block := range b.Blocks {
		simd.Cut(&b.Power[i], t.source.Floor)
		if block == own || simd.Positive(&b.Power[i]) != 0 {
			b.Blocks[kept], b.Power[kept] = block, b.Power[i]
			kept++
		}
	}
	b.Blocks, b.Power = b.Blocks[:kept], b.Power[:kept]
}

// attenuate applies the shadows to one row of the budget, or to a part of one.
func (c *Calculator) attenuate(worker, task int) {
	row, width := task/c.tasksPerRow, simd.Lanes/c.tasksPerRow
	from := task % c.tasksPerRow * width
	to, block := from+width, c.budget.Blocks[row]
	r, at, f := c.receivers[block], &c.view.Blocks[block], &c.fans[worker].Fan
	f.X, f.Y, f.Height, f.Key, f.Power = at.X[from:to], at.Y[from:to], r.height[from:to], r.key[from:to], c.budget.Power[row][from:to]
	for _, s := range c.shadows {
		s.Attenuate(f)
	}
}
