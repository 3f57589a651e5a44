package link

import (
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/sim"
)

// antennas are the nodes' antennas in the world's layout. They change only with a mobility step.
type antennas struct {
	layout      *spatial.Layout
	receivers   []*receivers  // by block
	blockGroups []*blockGroup // by each 64 blocks
	placed      int           // how many indexes of the layout are covered
}

// receivers are the antennas of one block.
type receivers struct {
	table  simd.Words // as in group
	height simd.Floats
	key    simd.Words // of the random draws for links to the node

	beamed    uint64 // the directional ones
	group     [simd.Lanes]uint8
	boresight [simd.Lanes]float64 // of those, in degrees clockwise from north
}

// blockGroup is the antennas of 64 blocks, with a lane for each block.
type blockGroup struct {
	table simd.Words // of its first node
	mixed uint64     // blocks whose nodes would not all get the same power in one place
}

// tablesOf returns where the gains towards each node of a block are, and whether its antennas differ.
// Blocks whose antennas are alike share their answer, which then stays in the cache.
func (c *Calculator) tablesOf(block int) (tables *simd.Words, mixed bool) {
	group, lane := simd.Split(block)
	if g := c.blockGroups[group]; !simd.Has(g.mixed, lane) {
		return &c.alike[g.table[lane]/simd.GainCells], false
	}
	return &c.receivers[block].table, true
}

// alikeTables returns the tables of a block for each kind of antenna that may fill it.
func alikeTables(groups []group) (all []simd.Words) {
	for _, g := range groups {
		if int(g.table/simd.GainCells) == len(all) {
			all = append(all, simd.Words(slices.Repeat([]uint32{g.table}, simd.Lanes)))
		}
	}
	return all
}

func (c *Calculator) placeAntennas(view *spatial.View) {
	if view.Layout != c.layout {
		c.antennas = antennas{layout: view.Layout}
	}
	for len(c.receivers) < len(view.Blocks) {
		c.receivers = append(c.receivers, new(receivers))
	}
	for len(c.blockGroups) < len(view.Bounds) {
		c.blockGroups = append(c.blockGroups, new(blockGroup))
	}
	for ; c.placed < len(view.Nodes); c.placed++ {
		n := view.Nodes[c.placed]
		block, lane := simd.Split(c.placed)
		r, g := c.receivers[block], &c.groups[n.Group]
		r.table[lane], r.height[lane], r.key[lane], r.group[lane] = g.table, float32(g.antenna.Height), uint32(n.Key.With("link")), uint8(n.Group)
		r.beamed |= simd.Bit(g.antenna.Directional()) << lane
		group, place := simd.Split(block)
		c.blockGroups[group].table[place] = r.table[0]
		c.blockGroups[group].mixed |= simd.Bit(r.beamed != 0 || g.table != r.table[0]) << place
	}
	for block, r := range c.receivers {
		for lane := range simd.Each(r.beamed) {
			r.boresight[lane] = view.Nodes[block*simd.Lanes+lane].State.Heading + c.groups[r.group[lane]].antenna.Azimuth
		}
	}
}

// applyBeams applies the loss off the beam of directional antennas, at either end.
func (c *Calculator) applyBeams(power *simd.Floats, s *source, block int) {
	at, set := &s.view.Blocks[block], c.receivers[block].beamed
	if s.group.antenna.Directional() {
		set = at.Live
	}
	for lane := range simd.Each(set & simd.Positive(power)) {
		bearing := sim.Point{X: float64(at.X[lane] - s.X), Y: float64(at.Y[lane] - s.Y)}.Heading()
		power[lane] *= float32((-c.offBeam(s.index, bearing) - c.offBeam(block*simd.Lanes+lane, bearing+180)).Linear())
		if power[lane] < s.Floor {
			power[lane] = 0
		}
	}
}

// offBeam returns a node's loss towards a bearing, by the parabolic sector pattern of 3GPP TR 36.814.
func (c *Calculator) offBeam(index int, bearing float64) sim.DB {
	block, lane := simd.Split(index)
	r := c.receivers[block]
	if !simd.Has(r.beamed, lane) {
		return 0
	}
	a := &c.groups[r.group[lane]].antenna
	off := math.Remainder(bearing-r.boresight[lane], 360) / a.Beam
	return min(sim.DB(12*off*off), a.Sidelobes)
}
