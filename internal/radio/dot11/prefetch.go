package dot11

import (
	"math/bits"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/internal/radio/spectrum"
	"github.com/v2xbridge/v2xbridge/internal/sys/prefetch"
)

// prefetchSender starts to load what a radio's MAC and station need to start or end a frame.
func (p *PHY) prefetchSender(r *Radio) {
	const fewBlocks = 10 // among so few radios, little happens between a message and its frame
	if len(p.blocks) <= fewBlocks {
		return
	}
	prefetch.Value(r)
	prefetch.Value(r.message)
	r.transmitter.Prefetch()
	r.above.Load()
}

// prefetchBlocks starts to load what a change of a signal will touch. Each pass reads the pointers that the one before asked for.
func (p *PHY) prefetchBlocks(s *spectrum.Signal) {
	for _, block := range s.Blocks {
		prefetch.Value(&p.blocks[block].blockState)
		prefetch.Value(p.band.Blocks[block])
	}
	for _, block := range s.Blocks {
		b := p.blocks[block]
		prefetch.Slice(b.air.Arrivals[:min(len(b.air.Arrivals)+1, cap(b.air.Arrivals))])
		prefetch.Slice(b.receptions)
	}
	for _, block := range s.Blocks {
		if b := p.blocks[block]; b.erring() != 0 {
			for _, rx := range b.receptions {
				prefetch.Value(rx)
			}
		}
	}
	for _, block := range s.Blocks {
		b := p.blocks[block]
		if prefetch.Value(b.air.Energy); b.locked != 0 {
			prefetch.Value(&b.errorLevel)
		}
		if b.erring() != 0 {
			for _, rx := range b.receptions {
				if set := rx.locked & b.erring(); set != 0 {
					prefetch.Value(rx.of)
					from, to := simd.First(set), bits.Len64(set)
					prefetch.Slice(rx.power[from:to])
					prefetch.Slice(b.hazard[from:to])
					prefetch.Slice(b.worstLevel[from:to])
				}
			}
		}
	}
}

// prefetchEnd starts to load what the end of a transmission touches, beyond prefetchBlocks.
func (t *transmission) prefetchEnd() {
	if t.sender != nil {
		t.phy.prefetchSender(t.sender)
	}
	if len(t.phy.blocks) <= spatial.CachedBlocks {
		return
	}
	prefetch.Slice(t.Blocks)
	prefetch.Slice(t.receptions)
	prefetch.Slice(t.Power)
	for i := range t.receptions {
		b := t.receptions[i].block
		prefetch.Value(&b.since)
		prefetch.Value(&b.busyTime)
	}
}
