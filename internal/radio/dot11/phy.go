// Package dot11 is the PHY of IEEE 802.11 OFDM: carrier sense, locking on a preamble, and decoding.
//
// A frame costs three events, however many nodes it reaches: its start, its detection and
// its end. Each event goes through the blocks in reach, and treats 64 nodes at a time.
package dot11

import (
	"reflect"
	"time"
	"unsafe"

	"github.com/v2xbridge/v2xbridge/internal/radio/link"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/internal/radio/spectrum"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// PHY is all 802.11 radios in one band.
type PHY struct {
	clock *sim.Clock
	world *spatial.World
	links *link.Calculator
	band  *spectrum.Band
	ended func(*network.Report)

	decoder *decoder
	groups  []group
	common  *thresholds // of every block; nil if groups differ
	mixed   bool        // groups have different kinds of MAC

	layout *spatial.Layout
	blocks []*block
	steps  int // of the mobility so far

	transmissions   []*transmission // on the air or not
	spare           []*transmission
	spareReceptions []*reception
	report          network.Report
	rewinds         *sim.Timer
	tones

	burstSpan, frameSpan sim.Time // how long the histories go back
	detections           []phy.Detection
}

// group is what the radios of one group of nodes share.
type group struct {
	sense, detect float32      // thresholds of carrier sense and of preamble detection, in mW
	mac           reflect.Type // of its protocol
}

// thresholds are the groups' thresholds at the nodes of a block.
type thresholds struct{ sense, detect simd.Floats }

// carrierTimes are in nanoseconds that wrap at 2³². The struct has no pointers, so
// that its allocation starts on a cache line.
type carrierTimes struct {
	since    simd.Words // when the carrier last changed
	busyTime simd.Words // a stopwatch, as simd.Toggle keeps it
}

// block is the state of 64 radios. Each uint64 is a set of them.
type block struct {
	air *spectrum.Block
	*carrierTimes
	*thresholds
	index                    int
	live                     uint64
	keepsBursts, keepsFrames uint64
	sending, locked, busy    uint64
	wants                    [eventKinds]uint64
	receptions               []*reception // of the frames on the air that some radio locked on
	accounted                sim.Time     // their errors are added up to this time
	tones                    *toneCache   // nil until a radio sends a tone
	rxHistory
	radios    [simd.Lanes]*Radio
	listeners [simd.Lanes]phy.Listener
	macs      [simd.Lanes]unsafe.Pointer // the listeners again, to prefetch
}

// New returns a PHY without radios.
func New(s network.Setup, links *link.Calculator, band *spectrum.Band) *PHY {
	p := &PHY{clock: s.Clock, world: s.World, links: links, band: band, ended: s.Ended, decoder: newDecoder(s.Channel), common: new(thresholds)}
	for _, g := range s.Groups {
		own := group{float32(g.CarrierSense.Milliwatts()), float32(g.Sensitivity.Milliwatts()), reflect.TypeOf(g.MAC)}
		p.groups = append(p.groups, own)
		if first := p.groups[0]; own.sense != first.sense || own.detect != first.detect {
			p.common = nil
		}
		p.mixed = p.mixed || own.mac != p.groups[0].mac
	}
	band.Listen(p)
	p.rewinds = p.clock.NewTimer(p.rewind)
	p.rewinds.After(carrierMemory)
	return p
}

// carrierMemory is how far back a radio knows its carrier. Twice that fits in carrierTimes.
const carrierMemory = time.Second

func (p *PHY) rewind() {
	for _, b := range p.blocks {
		for lane := range simd.Each(b.live) {
			b.radios[lane].rewind()
		}
	}
	p.rewinds.After(carrierMemory)
}

// Move follows the world into a new mobility step, after the links and the spectrum have.
func (p *PHY) Move() {
	p.steps++
	old, layout := p.blocks, p.world.View().Layout
	changed := layout != p.layout
	if changed {
		p.layout, p.blocks = layout, nil
	}
	for i := len(p.blocks); i < len(p.band.Blocks); i++ {
		t := p.common
		if t == nil {
			t = new(thresholds)
		}
		p.blocks = append(p.blocks, &block{air: p.band.Blocks[i], carrierTimes: new(carrierTimes), thresholds: t, index: i, accounted: p.clock.Now()})
	}
	if changed {
		p.reindex(old)
	}
}

// reindex carries every radio, and the receptions under way, from the old blocks to the new.
func (p *PHY) reindex(old []*block) {
	for _, b := range old {
		p.account(b)
		for lane := range simd.Each(b.live) {
			r := b.radios[lane]
			r.keepHistory()
			to, i := p.place(r)
			to.since[i], to.busyTime[i] = b.since[lane], b.busyTime[lane]
			simd.CopyBit(&to.sending, i, b.sending, lane)
			simd.CopyBit(&to.locked, i, b.locked, lane)
			simd.CopyBit(&to.busy, i, b.busy, lane)
			simd.CopyBit(&to.keepsBursts, i, b.keepsBursts, lane)
			simd.CopyBit(&to.keepsFrames, i, b.keepsFrames, lane)
			r.Want(r.wants)
		}
	}
	for _, t := range p.transmissions {
		t.reindex()
	}
}

// place puts a radio into the block and lane of its node's index.
func (p *PHY) place(r *Radio) (*block, int) {
	i, lane := simd.Split(r.node.Index)
	b := p.blocks[i]
	r.block, r.lane, b.radios[lane] = b, lane, r
	r.Listen(r.listener)
	b.live |= 1 << lane
	b.sense[lane], b.detect[lane] = r.group.sense, r.group.detect
	return b, lane
}

// EnergyChanging implements spectrum.Receiver.
func (p *PHY) EnergyChanging(s *spectrum.Signal) {
	for _, block := range s.Blocks {
		p.account(p.blocks[block])
	}
}

// EnergyChanged implements spectrum.Receiver. The radios sense another technology's energy at once.
func (p *PHY) EnergyChanged(s *spectrum.Signal) {
	for i, block := range s.Blocks {
		b := p.blocks[block]
		sensing := simd.AtLeast(&b.air.Level, &b.sense) & (b.busy | simd.Positive(&s.Power[i]))
		p.tell(b, p.setBusy(b, b.sending|b.locked|sensing))
	}
}
