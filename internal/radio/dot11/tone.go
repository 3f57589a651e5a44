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
	rows    *[simd.Lanes]simd.Halves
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
	senders, sources := t.senders[:0], p.sources[:0]
	for _, r := range t.senders {
		b := r.block
		if b == nil || simd.Has(b.sending, r.lane) {
			continue
		}
		if b.tones == nil {
			b.tones = new(toneCache)
		}
		if b.tones.starting == 0 {
			sources = append(sources, b)
			b.tones.expire(p)
		}
		b.sending |= 1 << r.lane
		b.tones.include(r)
		senders = append(senders, r)
	}
	t.senders, p.sources = senders, sources
	p.rows = append(p.rows, make([]int, max(0, len(p.blocks)-len(p.rows)))...)
	t.Reset()
	for _, b := range sources {
		b.tones.addTo(t, b)
	}
	t.radiate()
	for _, block := range t.Blocks {
		p.rows[block] = 0
		p.startSending(p.blocks[block], p.blocks[block].sending)
	}
	p.tellCarriers()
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

// include marks a radio's tone as starting, and computes its budget unless the cache has it.
func (c *toneCache) include(r *Radio) {
	c.starting |= 1 << r.lane
	if simd.Has(c.known, r.lane) && c.powers[r.lane] == r.tonePower {
		return
	}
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
			i, c.targets = len(c.targets), append(c.targets, toneTarget{block: block, rows: new([simd.Lanes]simd.Halves)})
		}
		c.targets[i].reached |= 1 << r.lane
		simd.Halve(&c.targets[i].rows[r.lane], &budget.Power[row])
	}
}

// addTo adds the starting tones of the block from to a transmission's budget.
func (c *toneCache) addTo(t *transmission, from *block) {
	p := t.phy
	for _, target := range c.targets {
		set := target.reached & c.starting
		if set == 0 {
			continue
		}
		if p.rows[target.block] == 0 {
			t.Blocks, t.Power = append(t.Blocks, target.block), append(t.Power, simd.Floats{})
			p.rows[target.block] = len(t.Blocks)
		}
		sum := &t.Power[p.rows[target.block]-1]
		if !p.links.Fades() {
			simd.AddHalves(sum, target.rows, set)
			continue
		}
		for lane := range simd.Each(set) {
			var faded simd.Floats
			simd.AddHalves(&faded, target.rows, 1<<lane)
			p.links.Fade(&faded, target.block, sim.Key(p.links.Keys(from.index)[lane]).At(uint64(t.start)))
			simd.Accumulate(sum, &faded)
		}
	}
	c.starting = 0
}
