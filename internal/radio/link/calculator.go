// Package link computes link budgets: the power of a transmission at each receiver,
// after the path loss, the antennas, obstacles and fading. It knows no radio technology.
package link

import (
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Calculator computes the link budgets of one run. It belongs to the event loop.
type Calculator struct {
	clock *sim.Clock
	world *spatial.World
	steps int // of the mobility so far

	groups   []group
	floor    float32         // the cut-off, in mW
	fades    *simd.FadeTable // nil without fading
	bestFade float32
	obstacles

	layout    *spatial.Layout
	receivers []*receivers // by block
	placed    int          // how many indexes of the layout receivers covers

	standingLimit int
}

// group is what the antennas of one group of nodes share.
type group struct {
	antenna network.Antenna
	table   uint32 // where a sender's law keeps the gains towards this group
	law     *law
}

// receivers are the antennas of one block.
type receivers struct {
	table  simd.Words // as in group
	height simd.Floats
	key    simd.Words // of the random draws for links to the node
	beamed uint64     // the directional ones
}

// Transmitter is a node as the source of link budgets.
type Transmitter struct {
	node  *spatial.Node
	group *group

	// The last power used, and what follows from it.
	power  sim.DBm
	source simd.Source
	reach  float32

	standing standingBudget
}

// New returns a calculator for the settings. The caller must Close it.
func New(s network.Setup) (*Calculator, error) {
	c := &Calculator{clock: s.Clock, world: s.World, floor: s.Floor(), groups: tabulateGroups(s.Settings)}
	c.fades, c.bestFade = tabulateFading(s.Fading)
	if err := c.placeObstacles(s); err != nil {
		return nil, err
	}
	c.standingLimit = standingLimit(c.shadows)
	return c, nil
}

// Close stops the calculator's goroutines.
func (c *Calculator) Close() { c.workers.close() }

// Move follows the world into a new mobility step.
func (c *Calculator) Move(from, to *mobility.Snapshot) {
	c.steps++
	for _, s := range c.shadows {
		if m, ok := s.(propagation.Moving); ok {
			m.Move(from, to)
		}
	}
	view := c.world.View()
	if view.Layout != c.layout {
		c.layout, c.receivers, c.placed = view.Layout, nil, 0
	}
	for len(c.receivers) < len(view.Blocks) {
		c.receivers = append(c.receivers, new(receivers))
	}
	for ; c.placed < len(view.Nodes); c.placed++ {
		n := view.Nodes[c.placed]
		block, lane := simd.Split(c.placed)
		r, g := c.receivers[block], &c.groups[n.Group]
		r.table[lane], r.height[lane], r.key[lane] = g.table, float32(g.antenna.Height), uint32(n.Key.With("link"))
		if g.antenna.Directional() {
			r.beamed |= 1 << lane
		}
	}
}

// Keys returns, for each node of a block, the number that stands for it in random draws.
func (c *Calculator) Keys(block int) *simd.Words { return &c.receivers[block].key }

// NewTransmitter returns the transmitter of a node.
func (c *Calculator) NewTransmitter(n *spatial.Node) Transmitter {
	return Transmitter{node: n, group: &c.groups[n.Group], power: sim.DBm(math.NaN())}
}

// Frame sets b to the budget of a frame that starts now. key names the frame's fading.
// The budget always lists the sender's own block.
func (c *Calculator) Frame(b *Budget, t *Transmitter, power sim.DBm, key sim.Key) {
	if !c.recall(b, t, power) {
		c.Mean(b, t, power)
		c.keep(b, t)
	}
	if c.Fades() {
		for i, block := range b.Blocks {
			c.Fade(&b.Power[i], block, key)
		}
	}
}

// Fades reports whether the channel has fading.
func (c *Calculator) Fades() bool { return c.fades != nil }

// Fade applies one draw of the fading, which the channel must have, to the powers in a block.
func (c *Calculator) Fade(power *simd.Floats, block int, key sim.Key) {
	simd.Fade(power, c.Keys(block), c.fades, uint32(key), c.floor)
}

// Mean is Frame without the fading.
func (c *Calculator) Mean(b *Budget, t *Transmitter, power sim.DBm) {
	if power != t.power {
		t.power = power
		t.source = simd.Source{Gains: t.group.law.gains, Power: float32(power.Milliwatts()), Floor: c.floor / c.bestFade}
		t.source.Reach2 = t.group.law.reach2(t.source.Floor / t.source.Power)
		t.reach = float32(math.Sqrt(float64(t.source.Reach2)))
	}
	view := c.world.View()
	t.source.X, t.source.Y = view.Local(t.node.Index)
	b.Blocks = view.Near(b.Blocks[:0], t.source.X, t.source.Y, t.reach)
	b.Power = slices.Grow(b.Power[:0], len(b.Blocks))[:len(b.Blocks)]
	own, ownLane := simd.Split(t.node.Index)
	for i, block := range b.Blocks {
		at, r := &view.Blocks[block], c.receivers[block]
		simd.Powers(&b.Power[i], &at.X, &at.Y, &r.table, &t.source)
		if block == own {
			b.Power[i][ownLane] = 0
		}
		if r.beamed != 0 || t.group.antenna.Directional() {
			c.applyBeams(&b.Power[i], t, view, block)
		}
	}
	if len(c.shadows) > 0 {
		c.applyObstacles(b, t, view)
	}
}

// applyBeams applies the loss off the beam of directional antennas, at either end.
func (c *Calculator) applyBeams(power *simd.Floats, t *Transmitter, view *spatial.View, block int) {
	at, set := &view.Blocks[block], c.receivers[block].beamed
	if t.group.antenna.Directional() {
		set = at.Live
	}
	for lane := range simd.Each(set) {
		if power[lane] == 0 {
			continue
		}
		bearing := sim.Point{X: float64(at.X[lane] - t.source.X), Y: float64(at.Y[lane] - t.source.Y)}.Heading()
		power[lane] *= float32((-c.offBeam(t.node, bearing) - c.offBeam(view.Nodes[block*simd.Lanes+lane], bearing+180)).Linear())
		if power[lane] < t.source.Floor {
			power[lane] = 0
		}
	}
}

// offBeam returns a node's loss towards a bearing, by the parabolic sector pattern of 3GPP TR 36.814.
func (c *Calculator) offBeam(n *spatial.Node, bearing float64) sim.DB {
	a := &c.groups[n.Group].antenna
	if !a.Directional() {
		return 0
	}
	off := math.Remainder(bearing-n.State.Heading-a.Azimuth, 360) / a.Beam
	return min(sim.DB(12*off*off), a.Sidelobes)
}
