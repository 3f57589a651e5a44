package dot11

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// certainLoss is the hazard from which a frame counts as lost: its chance is then 2 in 10⁹.
const certainLoss = 20

// decoder holds the rules by which receivers lock on frames and decode them.
type decoder struct {
	model    phy.Reception
	curves   []*curve
	noise    float32
	preamble float32 // SINR needed to lock
	capture  float32 // SINR needed to take over a locked receiver; 0 for never
}

func newDecoder(c network.Channel) *decoder {
	if c.Exclusive() {
		return &decoder{model: c.Reception, preamble: infiniteSINR}
	}
	d := &decoder{model: c.Reception, noise: float32(c.Noise.Milliwatts()), preamble: float32(c.PreambleSINR.Linear())}
	if c.Capture != nil {
		d.capture = float32(c.Capture.Linear())
	}
	return d
}

// lock lets the free radios lock on a frame that has just been detected. It is
// strong enough to detect at the radios of audible.
func (d *decoder) lock(rx *reception, audible uint64) {
	b := rx.block
	rx.fates[network.Sending] = audible & b.sending
	if captured := audible & b.locked; captured != 0 && d.capture > 0 {
		captured &= simd.Above(rx.power, &b.air.Level, max(d.capture, d.preamble), d.noise)
		for _, other := range b.receptions {
			other.loseToInterference(other.locked & captured)
		}
	}
	earlier := b.locked
	for _, other := range b.receptions {
		if other.of.start == rx.of.start {
			earlier &^= other.locked // frames of one instant collide, whichever is dealt with first
		}
	}
	rx.fates[network.Locked] = audible & earlier
	free := audible &^ (b.sending | earlier)
	rx.locked = free &^ b.locked & simd.Above(rx.power, &b.air.Level, d.preamble, d.noise)
	b.locked |= rx.locked
	garbled := free &^ rx.locked
	for lane := range simd.Each(garbled) {
		if rx.power[lane] < d.preamble*d.noise {
			rx.fates[network.Faded] |= 1 << lane
		}
	}
	rx.loseToInterference(garbled &^ rx.fates[network.Faded])
	rx.begin()
}

// account adds up the errors of the frames being received in b, over the time since
// the energy there last changed. It must be called before every change.
func (p *PHY) account(b *block) {
	from, to := b.accounted, p.clock.Now()
	b.accounted = to
	if b.locked == 0 || from == to {
		return
	}
	for _, rx := range b.receptions {
		if open := rx.locked &^ rx.lost; open != 0 {
			if risky := open &^ simd.Above(rx.power, &b.air.Level, rx.of.curve.errorFree, p.decoder.noise); risky != 0 {
				p.decoder.addErrors(rx, risky, chunkOf(from-rx.of.start, to-rx.of.start))
			}
		}
	}
}

// addErrors adds the chance of an error in one chunk, at radios whose SINR is low enough for one.
func (d *decoder) addErrors(rx *reception, risky uint64, span chunk) {
	c, b := rx.of.curve, rx.block
	var worst uint64 // where the interference is the highest so far
	for lane := range simd.Each(risky) {
		power, level, e := rx.power[lane], b.air.Level[lane], &rx.errors[lane]
		if !simd.Has(rx.atRisk, lane) {
			*e = errorState{}
		}
		hazard := c.hazard(power/(level-power+d.noise), span)
		if c.header != nil { // errors add up bit by bit
			e.hazard += hazard
		} else if hazard > e.hazard {
			e.hazard = hazard
		}
		if e.hazard >= certainLoss {
			rx.lost |= 1 << lane
		}
		if level > e.peak && hazard > 0 {
			e.peak = level
			worst |= 1 << lane
		}
	}
	rx.atRisk |= risky
	rx.findInterferer(worst)
}

// decide draws whether each radio that stayed locked on a frame decodes it. keys stand for the radios in the draws.
func (d *decoder) decide(rx *reception, keys *simd.Words) {
	t := rx.of
	var faded, collided uint64
	if least := t.curve.sensitivity; least > 0 {
		for lane := range simd.Each(rx.locked) {
			if rx.power[lane] < least {
				faded |= 1 << lane
			}
		}
	}
	for lane := range simd.Each(rx.locked & rx.atRisk &^ faded) {
		u := t.key.At(uint64(keys[lane])).Uniform()
		if !fails(u, rx.errors[lane].hazard) {
			continue
		}
		snr := rx.power[lane] / d.noise
		if snr < t.curve.errorFree && fails(u, t.curve.hazard(snr, chunkOf(0, t.end-t.start))) {
			faded |= 1 << lane // the same draw would have lost it without interference
		} else {
			collided |= 1 << lane
		}
	}
	for lane := range simd.Each(faded | collided) {
		rx.block.radios[lane].lastError = t.end
	}
	rx.fates[network.Received] = rx.locked &^ (faded | collided)
	rx.fates[network.Faded] |= faded
	rx.countCollision(collided)
}

// fails reports whether u < 1 − e^(−hazard). Two bounds spare most draws the exponential.
func fails(u float64, hazard float32) bool {
	h := float64(hazard)
	return h >= certainLoss || u < h && (u*(1+h) < h || u < 1-math.Exp(-h))
}

// chunk is a span of a frame with one SINR, as the nanoseconds of its SIGNAL field and of its data.
type chunk struct{ signal, data float32 }

func chunkOf(from, to sim.Time) chunk {
	const dataStart = phy.Preamble + phy.Symbol
	return chunk{
		signal: float32(max(0, min(to, dataStart)-max(from, phy.Preamble))),
		data:   float32(max(0, to-max(from, dataStart))),
	}
}
