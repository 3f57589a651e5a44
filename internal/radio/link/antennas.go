package link

import (
	"math"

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
	plain       bool          // all are of the common kind, and none is directional
}

// kinds are the kinds of 64 antennas.
type kinds struct {
	table simd.Words // as in group
	rare  uint64     // those that are not of the common kind
}

func (k *kinds) set(lane int, table uint32, rare bool) {
	k.table[lane], k.rare = table, k.rare|simd.Bit(rare)<<lane
}

// receivers are the antennas of one block.
type receivers struct {
	key       simd.Words // of the random draws for links to the node
	height    simd.Floats
	boresight [simd.Lanes]float64 // of the directional ones, in degrees clockwise from north
	group     [simd.Lanes]uint8
	kinds
	beamed uint64 // the directional ones
}

// blockGroup is the antennas of 64 blocks, with a lane for each block.
type blockGroup struct {
	kinds        // of its first node
	mixed uint64 // blocks whose nodes would not all get the same power in one place
}

func (c *Calculator) placeAntennas(view *spatial.View) {
	if view.Layout != c.layout {
		c.antennas = antennas{layout: view.Layout, plain: true}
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
		r.set(lane, g.table, g.table != commonTable(c.groups))
		r.height[lane], r.key[lane], r.group[lane] = float32(g.antenna.Height), uint32(n.Key.With("link")), uint8(n.Group)
		r.beamed |= simd.Bit(g.antenna.Directional()) << lane
		c.plain = c.plain && r.rare|r.beamed == 0
		group, place := simd.Split(block)
		c.blockGroups[group].set(place, r.table[0], simd.Has(r.rare, 0))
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
