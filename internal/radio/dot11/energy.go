package dot11

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spectrum"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Which blocks of a signal need work cannot be predicted. So each event first lists them
// without a branch, by writing every block and keeping it or not, and then goes through the list.

// room returns a slice of n elements, in the memory of s if that has enough.
func room[T any](s *[]T, n int) []T {
	if cap(*s) < n {
		*s = make([]T, 2*n)
	}
	return (*s)[:n]
}

// countIf returns 1 if a set has any radio, and otherwise 0.
func countIf(set uint64) int { return int(simd.Bit(set != 0)) }

// unaccounted is a block whose errors have been added up only to some time.
type unaccounted struct {
	block int
	since sim.Time
}

// EnergyChanging implements spectrum.Receiver.
func (p *PHY) EnergyChanging(s *spectrum.Signal) {
	now, blocks := p.clock.Now(), p.blocks
	due, n := room(&p.unaccounted, len(s.Blocks)), 0
	for _, block := range s.Blocks {
		b := blocks[block]
		due[n], b.accounted = unaccounted{block, b.accounted}, now
		n += countIf(b.erring() | b.locked&b.listening)
	}
	for _, u := range due[:n] {
		p.decoder.account(blocks[u.block], u.since, now)
	}
}

// EnergyChanged implements spectrum.Receiver. The radios sense another technology's energy, and the far field, at once.
func (p *PHY) EnergyChanged(s *spectrum.Signal) {
	if p.energyDetect > 0 {
		p.followForeign(s)
	}
	if s.OnAir() {
		p.followAddition(s)
	} else {
		p.discountForeign(s)
	}
	changes, n := p.roomForChanges(len(s.Blocks)), 0
	for _, block := range s.Blocks {
		b := p.blocks[block]
		n += b.listChange(&changes[n], b.sending|b.locked|b.air.Sensed)
	}
	p.toggleCarriers(changes[:n])
	p.tellCarriers()
}

// followAddition notes a new signal in the frames whose senders can sense it.
func (p *PHY) followAddition(s *spectrum.Signal) {
	p.discountForeign(s)
	for row, block := range s.Blocks {
		b := p.blocks[block]
		for set := b.framing & (s.Detectable[row] | p.sensesUndetected); set != 0; set &= set - 1 {
			if r := b.radios[simd.First(set)]; r.senses(s, &s.Power[row]) {
				r.frame.sensed = append(r.frame.sensed, uint32(s.ID))
			}
		}
	}
}

// senses reports whether a signal alone makes the radio's carrier busy.
func (r *Radio) senses(s *spectrum.Signal, power *simd.Floats) bool {
	if r.phy.energyDetect > 0 && r.phy.isForeign(s) {
		return power[r.lane] >= r.phy.energyDetect
	}
	return power[r.lane] >= simd.Min(r.group.sense, r.group.detect)
}

// awaitsDetection reports whether a frame that is too new to sense has reached a block.
func (p *PHY) awaitsDetection(b *block) bool {
	if p.undetected > 0 {
		for _, a := range slices.Backward(b.air.Arrivals) {
			if a.ID <= p.lastDetected || a.Signal.Unsensed {
				return a.ID > p.lastDetected
			}
		}
	}
	return false
}
