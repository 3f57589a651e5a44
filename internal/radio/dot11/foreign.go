package dot11

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spectrum"
)

// foreignEnergy is the signals of other technologies at a block's radios. They have no
// preamble, so they make the carrier busy only from the far higher level of energy detection.
type foreignEnergy struct {
	sum     simd.Sums
	level   simd.Floats
	signals int
	detect  float32 // in mW
}

// compareForeignLoop returns the radios whose carrier the energy on the air makes busy.
//
//simd:kernel
func compareForeignLoop(level, sense *simd.Floats, f *foreignEnergy) (set uint64) {
	for i := range level {
		set |= simd.Bit(level[i]-f.level[i] >= sense[i] || level[i] >= f.detect) << i
	}
	return set
}

func (f *foreignEnergy) add(power *simd.Floats) {
	f.signals++
	simd.Add(&f.sum, &f.level, power)
}

func (f *foreignEnergy) remove(power *simd.Floats) {
	f.signals--
	if f.signals == 0 {
		*f = foreignEnergy{detect: f.detect} // no rounding error outlasts a silence
	} else {
		simd.Subtract(&f.sum, &f.level, power)
	}
}

// newForeignEnergy returns what is on the air in a block, or nil if 802.11 has the channel to itself.
func (p *PHY) newForeignEnergy(air *spectrum.Block) *foreignEnergy {
	if p.energyDetect == 0 {
		return nil
	}
	f := &foreignEnergy{detect: p.energyDetect}
	for _, a := range air.Arrivals() {
		if p.isForeign(a.Signal) {
			f.add(a.Power)
		}
	}
	return f
}

func (p *PHY) isForeign(s *spectrum.Signal) bool {
	return s.Technology != p
}

// followForeign takes a signal of another technology that has just been added or removed.
func (p *PHY) followForeign(s *spectrum.Signal) {
	for row := range s.Power {
		f := p.blocks[s.Blocks[row]].foreign
		if s.OnAir() {
			f.add(&s.Power[row])
		} else {
			f.remove(&s.Power[row])
		}
	}
}

// discountForeign corrects who senses the energy in the blocks of a signal that has just been added or removed.
func (p *PHY) discountForeign(s *spectrum.Signal) {
	if p.energyDetect > 0 {
		for _, block := range s.Blocks {
			p.blocks[block].discountForeign()
		}
	}
}

func (b *block) discountForeign() {
	if b.foreign != nil {
		b.air.Sensed = compareForeign(&b.air.Level, &b.air.Thresholds.Sense, b.foreign)
	}
}
