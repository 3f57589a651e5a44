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
	earlier := b.locked
	for _, other := range b.receptions {
		if other.of.start == rx.of.start {
			earlier &^= other.locked // frames of one instant collide, whichever is dealt with first
		}
	}
	rx.fates[network.Locked] = audible & earlier
	free := audible &^ (b.sending | earlier)
	clean, strong := comparePreambles(rx.power, &b.air.Level, d.preamble, d.noise)
	if rx.locked = free &^ b.locked & clean; rx.locked != 0 {
		b.locked, b.lost = b.locked|rx.locked, b.lost&^rx.locked
		b.risky = b.risky&^rx.locked | startReceiving(b.receivers, rx.power, &b.air.Level, rx.locked, rx.of.curve.errorFree, d.noise)
		rx.begin()
	}
	garbled := free &^ rx.locked
	rx.fates[network.Faded] = garbled &^ strong
	rx.loseToInterference(garbled & strong)
}

// account adds up the errors of the frames being received in b, over the time since
// the energy there last changed. It must be called before every change.
func (p *PHY) account(b *block) {
	from, to := b.accounted, p.clock.Now()
	if b.accounted = to; from == to {
		return
	}
	if b.locked&b.wants[wantReceptions] != 0 {
		simd.Raise(&b.peakLevel, &b.air.Level)
	}
	if risky := b.erring(); risky != 0 {
		for _, rx := range b.receptions {
			if set := risky & rx.locked; set != 0 {
				p.decoder.addErrors(rx, set, chunkOf(from-rx.of.start, to-rx.of.start))
			}
		}
	}
}

// addErrors adds the chance of an error in one chunk, at radios whose SINR is low enough for one.
func (d *decoder) addErrors(rx *reception, risky uint64, span chunk) {
	c, b := rx.of.curve, rx.block
	r, levels := b.receivers, &b.air.Level
	var lost, worst uint64 // worst is where the interference is the highest so far
	for set := risky; set != 0; set &= set - 1 {
		lane := simd.First(set)
		power, level := rx.power[lane], levels[lane]
		hazard := c.hazard(power/(level-power+d.noise), span)
		total := hazard + r.hazard[lane] // errors add up bit by bit
		if c.header == nil {
			total = simd.Max(hazard, r.hazard[lane])
		}
		r.hazard[lane] = total
		lost |= simd.Bit(total >= certainLoss) << lane
		if hazard > 0 {
			// Levels are positive, so they order like their bits, and integers need no branch.
			now, before := math.Float32bits(level), math.Float32bits(r.worstLevel[lane])
			worst |= simd.Bit(now > before) << lane
			r.worstLevel[lane] = math.Float32frombits(max(now, before))
		}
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
