package sidelink

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spectrum"
	"github.com/v2xbridge/v2xbridge/sim"
)

// foreignEnergy is the signals of other technologies in one block. The pool sees
// them as noise that is even over the channel and averaged over the slot.
type foreignEnergy struct {
	mean      simd.Floats
	air       *spectrum.Block
	accounted sim.Time // mean holds the slot up to this time
}

// newForeignEnergy returns nil if the pool has its channel to itself.
func (p *pool) newForeignEnergy(block int) *foreignEnergy {
	if !p.setup.Shared {
		return nil
	}
	return &foreignEnergy{air: p.channel.Blocks[block], accounted: p.clock.Now()}
}

// beginSharing puts the slot's transmissions on the air for the other technologies, and starts to listen to theirs.
func (p *pool) beginSharing() {
	for _, b := range p.blocks {
		b.foreign.mean, b.foreign.accounted = simd.Floats{}, p.clock.Now()
	}
	for _, t := range p.air {
		p.computeBudget(t)
		t.Sender = t.station.node
		p.channel.Add(t.Signal)
	}
}

func (p *pool) endSharing() {
	for _, b := range p.blocks {
		p.account(b)
	}
	for _, t := range p.air {
		p.channel.Remove(t.Signal)
	}
}

// account adds the foreign signals in a block, over the time since they last changed.
func (p *pool) account(b *block) {
	f, now := b.foreign, p.clock.Now()
	if f == nil || !p.inSlot || b.live == 0 || f.accounted == now {
		return
	}
	share := float32(now-f.accounted) / float32(p.onAir())
	f.accounted = now
	for _, a := range f.air.Arrivals() {
		if a.Signal.Technology != p {
			simd.Advance(&f.mean, &f.mean, a.Power, share)
		}
	}
}

// EnergyChanging implements spectrum.Technology.
func (p *pool) EnergyChanging(s *spectrum.Signal) {
	if p.inSlot && s.Technology != p {
		for _, block := range s.Blocks {
			p.account(p.blocks[block])
		}
	}
}

// EnergyChanged implements spectrum.Technology.
func (*pool) EnergyChanged(*spectrum.Signal) {}
