package dot11

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// responders are the radios of a block that answer frames for their MACs.
type responders struct {
	answering uint64
	following uint64 // their tones take the power of the last frame that they decoded
	owing     uint64 // they saw a collision, and their carrier has not fallen idle since
}

// NewResponder implements network.BlockRadio. All radios that answer by themselves do so alike.
func (r *Radio) NewResponder(rule phy.ToneRule) network.Responder {
	p := r.phy
	if p.exact || p.mixed || p.toneRule != nil && *p.toneRule != rule {
		return nil
	}
	p.toneRule = &rule
	r.block.answering |= 1 << r.lane
	r.block.following |= 1 << r.lane
	return (*radioResponder)(r)
}

// radioResponder implements network.Responder.
type radioResponder Radio

func (r *radioResponder) SetPower(power sim.DBm, fixed bool) {
	r.block.following = r.block.following&^(1<<r.lane) | simd.Bit(!fixed)<<r.lane
	(*Radio)(r).setTonePower(power)
}

func (r *radioResponder) NextTone(t sim.Time) (sim.Time, bool) {
	for i := range r.former {
		if at, ok := r.former[i].nextAnswer(t, r.former[i].lane); ok {
			return at, true
		}
	}
	return r.block.nextAnswer(t, r.lane)
}

func (h *rxHistory) nextAnswer(t sim.Time, lane int) (sim.Time, bool) {
	for _, e := range h.answers.since(t) {
		if simd.Has(e.lanes, lane) {
			return e.end, true
		}
	}
	return 0, false
}

// answer has those radios of a block answer that decoded the frame, and notes those that saw a collision.
func (t *transmission) answer(b *block, decoded, collided uint64) {
	p := t.phy
	b.owing |= collided & b.answering
	decoded &= b.answering
	if decoded == 0 {
		return
	}
	for lane := range simd.Each(decoded & b.following) {
		b.radios[lane].setTonePower(t.frame.Power)
	}
	if rule := p.toneRule; rule.Decoded > 0 {
		p.planTones(radioSet{b, decoded}, rule.Delay, rule.Decoded)
		b.answers.add(entry[struct{}]{end: t.end + rule.Delay, lanes: decoded}, p.burstSpan)
	}
}

// answerCollisions sends the tones that some radios owe, whose carriers have changed.
func (p *PHY) answerCollisions(b *block, changed uint64) {
	if idle := changed & b.owing &^ b.busy; idle != 0 && p.toneRule.Collision > 0 {
		b.owing &^= idle
		p.planTones(radioSet{b, idle}, p.toneRule.Delay, p.toneRule.Collision)
	}
}
