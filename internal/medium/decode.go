package medium

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/internal/network"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// hopeless is the hazard from which a frame counts as lost: a chance of 2 in 10⁹.
const hopeless = 20

// decoder holds the rules by which receivers lock on frames and decode them.
type decoder struct {
	model     phy.Reception
	curves    []*curve
	exclusive bool
	noise     float32
	preamble  float32 // SINR needed to lock
	capture   float32 // SINR needed to take over a locked receiver; 0 for never
}

func newDecoder(c network.Channel) *decoder {
	d := &decoder{model: c.Reception, noise: float32(c.Noise.Milliwatts()), preamble: float32(c.PreambleSINR.Linear())}
	if c.Capture != nil {
		d.capture = float32(c.Capture.Linear())
	}
	if d.exclusive = c.Reception.Curve(3).Exclusive; d.exclusive {
		d.noise, d.preamble, d.capture = 0, neverSure, 0
	}
	return d
}

// lock lets the free receivers lock on a frame that has just been detected.
func (d *decoder) lock(p *part) {
	b := p.block
	audible := lanes.AtLeast(p.power, &b.detect) & b.live
	if audible == 0 {
		return
	}
	p.fates[network.Sending] = audible & b.sending
	if taken := audible & b.locked; taken != 0 && d.capture > 0 {
		taken &= lanes.Above(p.power, &b.level, max(d.capture, d.preamble), d.noise)
		for _, other := range b.parts {
			other.spoil(other.held & taken)
		}
	}
	earlier := b.locked
	for _, other := range b.parts {
		if other.of.start == p.of.start {
			earlier &^= other.held // frames of one instant collide, whichever is dealt with first
		}
	}
	p.fates[network.Locked] = audible & earlier
	free := audible &^ (b.sending | earlier)
	p.held = free &^ b.locked & lanes.Above(p.power, &b.level, d.preamble, d.noise)
	b.locked |= p.held
	garbled := free &^ p.held
	for lane := range lanes.Each(garbled) {
		if p.power[lane] < d.preamble*d.noise {
			p.fates[network.Faded] |= 1 << lane
		}
	}
	p.spoil(garbled &^ p.fates[network.Faded])
}

// abandon ends the reception at lanes that start to send.
func (p *part) abandon(set uint64) {
	set &= p.held
	p.release(set)
	p.fates[network.Sending] |= set
}

// spoil loses the frame at once, to the interference that is on the air.
func (p *part) spoil(set uint64) {
	if set != 0 {
		p.release(set)
		p.blame(set)
		p.collide(set)
	}
}

func (p *part) release(set uint64) {
	p.block.locked &^= p.held & set
	p.held &^= set
}

func (p *part) collide(set uint64) {
	p.fates[network.Hidden] |= set & p.hidden
	p.fates[network.Sensed] |= set &^ p.hidden
}

// judge charges the frames being received in b for the time since its energy
// last changed. It must be called before every change.
func (m *Medium) judge(b *block) {
	from, to := b.judged, m.clock.Now()
	b.judged = to
	if b.locked == 0 || from == to {
		return
	}
	for _, p := range b.parts {
		if open := p.held &^ p.doomed; open != 0 {
			if risky := open &^ lanes.Above(p.power, &b.level, p.of.curve.sure, m.decoder.noise); risky != 0 {
				m.decoder.harm(p, risky, stretchOf(from-p.of.start, to-p.of.start))
			}
		}
	}
}

func (d *decoder) harm(p *part, risky uint64, s stretch) {
	c, b := p.of.curve, p.block
	var worst uint64 // where the interference is the highest so far
	for lane := range lanes.Each(risky) {
		power, level, h := p.power[lane], b.level[lane], &p.harms[lane]
		if !lanes.Has(p.harmed, lane) {
			*h = harm{}
		}
		hazard := c.hazard(power/(level-power+d.noise), s)
		if c.header != nil { // errors add up bit by bit
			h.hazard += hazard
		} else if hazard > h.hazard {
			h.hazard = hazard
		}
		if h.hazard >= hopeless {
			p.doomed |= 1 << lane
		}
		if level > h.peak && hazard > 0 {
			h.peak = level
			worst |= 1 << lane
		}
	}
	p.harmed |= risky
	p.blame(worst)
}

// blame records, for each lane of set, whether the strongest other signal on
// the air there comes from a sender that is hidden from p's.
func (p *part) blame(set uint64) {
	b := p.block
	for lane := range lanes.Each(set & (b.wants[wantMisses] | b.keepsFrames)) {
		if others := b.level[lane] - p.power[lane]; others >= b.sense[lane] || others >= b.detect[lane] {
			p.crowded |= 1 << lane
		}
	}
	var hidden, sensed uint64 // indexes into the block's parts; those past 63 count as sensed
	for i, other := range p.block.parts {
		switch {
		case other == p:
		case p.of.senses(other.of):
			sensed |= 1 << i
		default:
			hidden |= 1 << i
		}
	}
	p.hidden &^= set
	if hidden == 0 {
		return
	}
	if sensed == 0 {
		p.hidden |= set
		return
	}
	for lane := range lanes.Each(set) {
		strongest, power := 0, float32(0)
		for i, other := range p.block.parts {
			if other != p && other.power[lane] > power {
				strongest, power = i, other.power[lane]
			}
		}
		p.hidden |= hidden >> strongest & 1 << lane
	}
}

// senses reports whether the other transmission alone makes the carrier busy at t's sender.
func (t *transmission) senses(other *transmission) bool {
	r := t.senders[0]
	if r.block == nil {
		return false
	}
	p := t.medium.reachOf(other, r.block)
	return p != nil && (p.power[r.lane] >= r.group.sense || p.power[r.lane] >= r.group.detect)
}

// decide draws the fates of the lanes that held a frame to its end.
func (d *decoder) decide(p *part) {
	t, b := p.of, p.block
	var faded, collided uint64
	if least := t.curve.sensitivity; least > 0 {
		for lane := range lanes.Each(p.held) {
			if p.power[lane] < least {
				faded |= 1 << lane
			}
		}
	}
	for lane := range lanes.Each(p.held & p.harmed &^ faded) {
		u := t.key.At(uint64(b.key[lane])).Uniform()
		if !fails(u, p.harms[lane].hazard) {
			continue
		}
		snr := p.power[lane] / d.noise
		if snr < t.curve.sure && fails(u, t.curve.hazard(snr, stretchOf(0, t.end-t.start))) {
			faded |= 1 << lane // the same draw would have lost it without interference
		} else {
			collided |= 1 << lane
		}
	}
	for lane := range lanes.Each(faded | collided) {
		b.radios[lane].lastError = t.end
	}
	p.fates[network.Received] = p.held &^ (faded | collided)
	p.fates[network.Faded] |= faded
	p.collide(collided)
}

// fails reports whether u < 1 − e^(−hazard). Two bounds spare most draws the exponential.
func fails(u float64, hazard float32) bool {
	h := float64(hazard)
	return h >= hopeless || u < h && (u*(1+h) < h || u < 1-math.Exp(-h))
}

// stretch is a span of a frame, as the nanoseconds of its SIGNAL field and of its data.
type stretch struct{ signal, data float32 }

func stretchOf(from, to sim.Time) stretch {
	const dataStart = phy.Preamble + phy.Symbol
	return stretch{
		signal: float32(max(0, min(to, dataStart)-max(from, phy.Preamble))),
		data:   float32(max(0, to-max(from, dataStart))),
	}
}
