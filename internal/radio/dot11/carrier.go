package dot11

import (
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/sys/prefetch"
	"github.com/v2xbridge/v2xbridge/sim"
)

// carrierMemory is how far back a radio knows its carrier. Twice that fits in 32 bits.
const carrierMemory = time.Second

// Carrier implements phy.Radio.
func (r *Radio) Carrier() (busy bool, since sim.Time) {
	now := r.phy.clock.Now()
	return simd.Has(r.block.busy, r.lane), now - min(sim.Time(uint32(now)-r.block.since[r.lane]), carrierMemory)
}

// BusyTime implements phy.Radio.
func (r *Radio) BusyTime() sim.Time {
	b := r.block
	watch, busy := b.busyTime[r.lane], -uint32(b.busy>>(r.lane&(simd.Lanes-1))&1)
	watch += busy & (uint32(r.phy.clock.Now()) - 2*watch) // a running one holds now − total
	return r.busyBase + sim.Time(watch-uint32(r.busyBase))
}

// rewind keeps the radios' 32-bit times from wrapping past what they mean.
func (p *PHY) rewind() {
	for _, b := range p.blocks {
		for lane := range simd.Each(b.live) {
			r := b.radios[lane]
			_, since := r.Carrier()
			b.since[lane], r.busyBase = uint32(since), r.BusyTime()
		}
	}
	p.rewinds.After(carrierMemory)
}

// change is the radios of a block whose carriers change.
type change struct {
	block int
	set   uint64
}

// roomForChanges returns the memory for so many more, after those that the MACs have yet to be told of.
func (p *PHY) roomForChanges(n int) []change {
	p.changes = slices.Grow(p.changes, n)
	return p.changes[len(p.changes):][:n]
}

// listChange writes the change that makes a set of the block's radios the busy ones. It returns 1, or 0 if there is none.
func (b *block) listChange(c *change, busy uint64) int {
	changed := b.busy ^ busy&b.live
	*c = change{b.index, changed}
	return countIf(changed)
}

// setBusy sets one block's carriers. The caller then calls tellCarriers.
func (p *PHY) setBusy(b *block, busy uint64) {
	changes := p.roomForChanges(1)
	p.toggleCarriers(changes[:b.listChange(&changes[0], busy)])
}

// toggleCarriers applies changes that are listed in roomForChanges, and keeps those that some MAC may
// care about by the time of tellCarriers. The caller then calls that.
func (p *PHY) toggleCarriers(changes []change) {
	now, kept := uint32(p.clock.Now()), 0
	for _, c := range changes {
		b := p.blocks[c.block]
		if c.set&b.keepsBursts != 0 {
			p.followBursts(b, c.set&b.keepsBursts)
		}
		b.busy ^= c.set
		simd.Toggle(&b.since, &b.busyTime, c.set, now)
		if told := c.set & b.wantsCarrier; told != 0 {
			prefetch.Each(&b.macs, told)
		}
		changes[kept] = c
		kept += countIf(c.set & (b.waiting | b.answering | b.wantsCarrier | b.listening | b.wantsMisses))
	}
	p.changes = p.changes[:len(p.changes)+kept]
}

// tellCarriers reports the changes so far to the MACs that want them.
func (p *PHY) tellCarriers() {
	for _, c := range p.changes {
		b := p.blocks[c.block]
		if set := c.set & b.waiting; set != 0 {
			b.followCarriers(set, p.clock.Now())
		}
		p.answerCollisions(b, c.set)
		for lane := range simd.Each(c.set & b.wantsCarrier) {
			b.listeners[lane].CarrierChanged(simd.Has(b.busy, lane))
		}
	}
	p.changes = p.changes[:0]
}
