package dot11

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/link"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/sim"
)

// toneDrift is how far, in metres, a node may move before its tones get a new link budget.
// A radio answers every frame that it hears, far more often than positions change by much.
const toneDrift = 3

// tones is the PHY's state for tones.
type tones struct {
	waiting []*transmission // not yet on the air
	sources []*block        // that send in the transmission being started
	rows    []int           // by block: 1 + its row in that transmission's budget, or 0
	budget  link.Budget     // of one tone

	// Where no frame is on the air, tones matter only by being sensed. If each is strong enough for that by itself,
	// the threshold stands in for their sum, until a frame comes.
	standIns []*transmission // those on the air that have such powers
	sensed   []uint64        // by row of the transmission being started: the radios that get the threshold
}

// toneCache holds the link budgets of a block's tones. Neighbours answer the same
// frames, so their powers are kept side by side, by the block that they reach.
type toneCache struct {
	starting uint64 // radios whose tones are about to start

	known   uint64 // radios whose budgets hold, for the power in powers
	powers  [simd.Lanes]sim.DBm
	step    int
	since   sim.Time
	targets []toneTarget
}

// toneTarget is the powers of a block's tones in one other block.
type toneTarget struct {
	block   int
	reached uint64 // by the tones of these radios
	weak    uint64 // of those, the ones that get to some radio below its threshold of carrier sense
	*toneRows
}

// toneRows has an entry for each radio that sends.
type toneRows struct {
	rows   [simd.Lanes]simd.Halves
	sensed [simd.Lanes]uint64 // the radios that it gets to
}

// Tone implements phy.Radio. Tones of one instant and length go on the air as one transmission.
func (r *Radio) Tone(delay, length sim.Time, power sim.DBm) {
	p := r.phy
	start := p.clock.Now() + delay
	i := slices.IndexFunc(p.waiting, func(t *transmission) bool { return t.start == start && t.end == start+length })
	if i < 0 {
		i, p.waiting = len(p.waiting), append(p.waiting, p.newTransmission(start, length))
		p.waiting[i].timer.Set(start)
	}
	t := p.waiting[i]
	t.senders, r.tonePower = append(t.senders, r), power
}

// startTones puts the tones on the air, except those of radios that are sending by now.
func (t *transmission) startTones() {
	p := t.phy
	p.waiting = slices.DeleteFunc(p.waiting, func(o *transmission) bool { return o == t })
	senders := t.senders[:0]
	for _, r := range t.senders {
		if b := r.block; b != nil && !simd.Has(b.sending, r.lane) {
			b.sending |= 1 << r.lane
			senders = append(senders, r)
			p.include(r)
		}
	}
	t.senders = senders
	t.addTones(!p.exact && !p.links.Fades() && !p.band.Shared())
	t.radiate()
	for _, block := range t.Blocks {
		p.startSending(p.blocks[block], p.blocks[block].sending)
	}
	p.tellCarriers()
}

// include marks a radio's tone as starting.
func (p *PHY) include(r *Radio) {
	b := r.block
	if b.tones == nil {
		b.tones = new(toneCache)
	}
	if b.tones.starting == 0 {
		p.sources = append(p.sources, b)
		b.tones.expire(p)
	}
	b.tones.starting |= 1 << r.lane
	if !simd.Has(b.tones.known, r.lane) || b.tones.powers[r.lane] != r.tonePower {
		b.tones.compute(r)
	}
}

// addTones sets the transmission's budget to the sum of the tones that are starting.
func (t *transmission) addTones(standIn bool) {
	p := t.phy
	p.rows, p.sensed = append(p.rows, make([]int, max(0, len(p.blocks)-len(p.rows)))...), p.sensed[:0]
	t.Reset()
	for _, b := range p.sources {
		b.tones.addTo(t, b, standIn)
	}
	p.sources = p.sources[:0]
	var used uint64
	for row, block := range t.Blocks {
		p.rows[block], used = 0, used|p.sensed[row]
		for lane := range simd.Each(p.sensed[row]) {
			t.Power[row][lane] += p.blocks[block].sense[lane]
		}
	}
	if p.standIns = slices.DeleteFunc(p.standIns, func(o *transmission) bool { return o == t || !o.OnAir() }); used != 0 {
		p.standIns = append(p.standIns, t)
	}
}

// replaceStandIns gives their true powers to the tones on the air in the blocks that a frame is about to reach.
func (p *PHY) replaceStandIns(frame *link.Budget) {
	for i := len(p.standIns) - 1; i >= 0; i = min(i, len(p.standIns)) - 1 {
		t := p.standIns[i]
		if !t.OnAir() || t.curve != nil {
			p.standIns = slices.Delete(p.standIns, i, i+1)
		} else if slices.ContainsFunc(t.Blocks, func(block int) bool { return slices.Contains(frame.Blocks, block) }) {
			t.recomputeTones()
		}
	}
}

func (t *transmission) recomputeTones() {
	p, before := t.phy, slices.Clone(t.Blocks)
	p.band.Remove(t.Signal)
	p.measure(t.Signal)
	for _, r := range t.senders {
		if r.block != nil {
			p.include(r)
		}
	}
	t.addTones(false)
	for _, block := range before {
		t.Row(block) // its end must reach every carrier that its start did
	}
	p.band.Add(t.Signal)
	p.measure(t.Signal)
}

// expire forgets the budgets after a mobility step, or when nodes have drifted.
func (c *toneCache) expire(p *PHY) {
	now := p.clock.Now()
	if c.step == p.steps && p.world.Fastest()*float64(now-c.since) < toneDrift*1e9 {
		return
	}
	c.known, c.step, c.since = 0, p.steps, now
	c.targets = slices.DeleteFunc(c.targets, func(t toneTarget) bool { return t.reached == 0 })
	for i := range c.targets {
		c.targets[i].reached = 0
	}
}

// compute stores the budget of a radio's tone.
func (c *toneCache) compute(r *Radio) {
	c.known |= 1 << r.lane
	c.powers[r.lane] = r.tonePower
	for i := range c.targets {
		c.targets[i].reached &^= 1 << r.lane
	}
	budget := &r.phy.budget
	r.phy.links.Mean(budget, &r.transmitter, r.tonePower)
	for row, block := range budget.Blocks {
		if block != r.block.index && simd.Positive(&budget.Power[row]) == 0 {
			continue
		}
		i := slices.IndexFunc(c.targets, func(t toneTarget) bool { return t.block == block })
		if i < 0 {
			i, c.targets = len(c.targets), append(c.targets, toneTarget{block: block, toneRows: new(toneRows)})
		}
		target, power := &c.targets[i], &budget.Power[row]
		target.reached, target.sensed[r.lane] = target.reached|1<<r.lane, simd.Positive(power)
		weak := target.sensed[r.lane]&^simd.AtLeast(power, &r.phy.blocks[block].sense) != 0
		target.weak = target.weak&^(1<<r.lane) | simd.Bit(weak)<<r.lane
		simd.Halve(&target.rows[r.lane], power)
	}
}

// addTo adds the starting tones of the block from to a transmission's budget.
func (c *toneCache) addTo(t *transmission, from *block, standIn bool) {
	p := t.phy
	for _, target := range c.targets {
		set := target.reached & c.starting
		if set == 0 {
			continue
		}
		if p.rows[target.block] == 0 {
			t.Blocks, t.Power = append(t.Blocks, target.block), append(t.Power, simd.Floats{})
			p.rows[target.block], p.sensed = len(t.Blocks), append(p.sensed, 0)
		}
		if standIn && set&target.weak == 0 && len(p.blocks[target.block].air.Arrivals) == 0 {
			sensed := p.sensed[p.rows[target.block]-1]
			for lane := range simd.Each(set) {
				sensed |= target.sensed[lane]
			}
			p.sensed[p.rows[target.block]-1] = sensed
			continue
		}
		sum := &t.Power[p.rows[target.block]-1]
		if !p.links.Fades() {
			simd.AddHalves(sum, &target.rows, set)
			continue
		}
		for lane := range simd.Each(set) {
			var faded simd.Floats
			simd.AddHalves(&faded, &target.rows, 1<<lane)
			p.links.Fade(&faded, target.block, sim.Key(p.links.Keys(from.index)[lane]).At(uint64(t.start)))
			simd.Accumulate(sum, &faded)
		}
	}
	c.starting = 0
}
