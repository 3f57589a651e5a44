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
	endured  simd.Floats // for decide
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
	if b.lockedAt != rx.of.start {
		b.lockedAt, b.justLocked = rx.of.start, 0
	}
	earlier := b.locked &^ b.justLocked // frames of one instant collide, whichever is dealt with first
	rx.fates[network.Locked] = audible & earlier
	free := audible &^ (b.sending | earlier)
	if free == 0 {
		return
	}
	locked, risky, strong := startReceiving(b.air.Energy, rx.power, free&^b.locked, d.preamble, rx.of.curve.errorFree, d.noise)
	rx.locked, b.locked, b.justLocked, b.lost = locked, b.locked|locked, b.justLocked|locked, b.lost&^locked
	b.air.Exceeded = b.air.Exceeded&^locked | risky&locked
	if b.listening != 0 {
		beginPeaks(&b.peakLevel, &b.air.Level, locked)
	}
	rx.begin()
	garbled := free &^ locked
	rx.fates[network.Faded] = garbled &^ strong
	rx.loseToInterference(garbled & strong)
}

// account adds up the errors of the frames being received in b, over a time in which
// the energy there has not changed. It must be called before every change.
func (d *decoder) account(b *block, from, to sim.Time) {
	if from == to {
		return
	}
	if b.locked&b.listening != 0 {
		simd.Raise(&b.peakLevel, &b.air.Level)
	}
	risky := b.erring()
	for _, rx := range b.receptions {
		if set := risky & rx.locked; set != 0 {
			d.addErrors(rx, set, chunkOf(from-rx.of.start, to-rx.of.start))
		}
	}
}

// addErrors adds the chance of an error in one chunk, at radios whose SINR is low enough for one.
func (d *decoder) addErrors(rx *reception, risky uint64, span chunk) {
	c, b := rx.of.curve, rx.block
	r, levels, powers, noise, before := b.receivers, &b.air.Level, rx.power, d.noise, rx.atRisk
	var lost, worst uint64 // worst is where the interference is the highest so far
	for set := risky; set != 0; set &= set - 1 {
		// All these numbers are positive, so they order like their bits, and integers need no branch.
		lane, bit := simd.First(set), set&-set
		power, level, kept := powers[lane], levels[lane], -uint32(simd.Bit(before&bit != 0))
		hazard, sofar := c.hazard(power/(level-power+noise), span), math.Float32frombits(math.Float32bits(r.hazard[lane])&kept)
		total := hazard + sofar // errors add up bit by bit
		if c.header == nil {
			total = simd.Max(hazard, sofar)
		}
		r.hazard[lane] = total
		lost |= bit & -simd.Bit(total >= certainLoss)
		now, highest := math.Float32bits(level)&-uint32(simd.Bit(hazard > 0)), math.Float32bits(r.worstLevel[lane])&kept
		worst |= bit & -simd.Bit(now > highest)
		r.worstLevel[lane] = math.Float32frombits(max(now, highest))
	}
	b.lost |= lost
	if rx.atRisk |= risky; worst != 0 {
		rx.findInterferer(worst)
	}
}

// decide draws whether each radio that stayed locked on a frame decodes it. keys stand for the radios in the draws.
func (d *decoder) decide(rx *reception, keys *simd.Words) {
	t := rx.of
	var faded, collided uint64
	if least := t.curve.sensitivity; least > 0 {
		faded = rx.locked &^ simd.Exceeding(rx.power, math.Nextafter32(least, 0))
	}
	if drawing := rx.locked & rx.atRisk &^ faded; drawing != 0 {
		failed, weak := drawErrors(&d.endured, &rx.block.hazard, rx.power, keys, uint32(t.key>>32), t.curve.errorFree*d.noise)
		whole := chunkOf(0, t.end-t.start)
		for lane := range simd.Each(drawing & failed & weak) {
			// The same draw would have lost it without interference.
			faded |= simd.Bit(d.endured[lane] < t.curve.hazard(rx.power[lane]/d.noise, whole)) << lane
		}
		collided = drawing & failed &^ faded
	}
	if t.ngv {
		faded, collided = faded|rx.locked&^rx.block.bd, collided&rx.block.bd
	}
	if t.burst != nil {
		lost := d.combine(rx, faded|collided, keys)
		faded, collided = faded&lost, collided&lost
	}
	for lane := range simd.Each(faded | collided) {
		rx.block.lastErrors[lane] = t.end
	}
	rx.fates[network.Received] = rx.locked &^ (faded | collided)
	rx.fates[network.Faded] |= faded
	rx.countCollision(collided)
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
