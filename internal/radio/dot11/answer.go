package dot11

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/sim"
)

// answerers are the radios of a block that answer frames for their MACs.
type answerers struct {
	answering uint64
	following uint64 // their tones take the power of the last frame that they decoded
	owing     uint64 // they saw a collision, and their carrier has not fallen idle since
}

func (a *answerers) copyLane(lane int, from *answerers, fromLane int) {
	simd.CopyBit(&a.answering, lane, from.answering, fromLane)
	simd.CopyBit(&a.following, lane, from.following, fromLane)
	simd.CopyBit(&a.owing, lane, from.owing, fromLane)
}

// NewAnswerer implements network.AnsweringRadio. All radios that answer by themselves do so alike.
func (r *Radio) NewAnswerer(a network.Answers) network.Answerer {
	p := r.phy
	power := a.Power
	if a.Power = 0; p.exact || p.mixed || p.answers != nil && *p.answers != a {
		return nil
	}
	p.answers = &a
	r.setTonePower(power)
	r.block.answering |= 1 << r.lane
	r.block.following |= 1 << r.lane
	return (*radioAnswerer)(r)
}

// radioAnswerer implements network.Answerer.
type radioAnswerer Radio

func (r *radioAnswerer) FixPower(power sim.DBm) {
	r.block.following &^= 1 << r.lane
	(*Radio)(r).setTonePower(power)
}

func (r *radioAnswerer) NextAnswer(t sim.Time) (sim.Time, bool) {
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
	if decoded &= b.answering; decoded == 0 {
		return
	}
	for lane := range simd.Each(decoded & b.following) {
		b.radios[lane].setTonePower(t.frame.Power)
	}
	p.planTones(radioSet{b, decoded}, p.answers.Delay, p.answers.Decoded)
	b.answers.add(entry[struct{}]{end: t.end + p.answers.Delay, lanes: decoded}, p.burstSpan)
}

// answerCollisions sends the tones that some radios owe, whose carriers have changed.
func (p *PHY) answerCollisions(b *block, changed uint64) {
	if idle := changed & b.owing &^ b.busy; idle != 0 {
		b.owing &^= idle
		p.planTones(radioSet{b, idle}, p.answers.Delay, p.answers.Collision)
	}
}
