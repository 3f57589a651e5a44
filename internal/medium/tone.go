package medium

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/sim"
)

// toneDrift is how far, in metres, a node may move before tones get new link budgets.
// A radio answers every frame that it hears, far more often than positions change by much.
const toneDrift = 3

// choir holds the link budgets of a block's tones. Neighbours answer the same
// frames, so their powers are kept side by side, by the block that they reach.
type choir struct {
	singing uint64 // about to sound

	known    uint64 // lanes whose budgets hold, for the power in budgeted
	budgeted [lanes.Count]sim.DBm
	step     int
	since    sim.Time
	halls    []hall
}

// hall is a choir's powers in one block.
type hall struct {
	block   *block
	reached uint64 // by these lanes of the choir
	rows    *[lanes.Count]lanes.Brief
}

// Tone implements phy.Radio. Tones of one instant and length go on the air as one transmission.
func (r *Radio) Tone(delay, length sim.Time, power sim.DBm) {
	m := r.medium
	start := m.clock.Now() + delay
	i := slices.IndexFunc(m.tones, func(t *transmission) bool { return t.start == start && t.end == start+length })
	if i < 0 {
		i, m.tones = len(m.tones), append(m.tones, m.begin(start, length))
		m.tones[i].timer.Set(start)
	}
	t := m.tones[i]
	t.senders, r.tonePower = append(t.senders, r), power
}

// sound puts the tones on the air.
func (t *transmission) sound() {
	m := t.medium
	m.tones = slices.DeleteFunc(m.tones, func(o *transmission) bool { return o == t })
	senders, blocks := t.senders[:0], m.choirs[:0]
	for _, r := range t.senders {
		b := r.block
		if b == nil || lanes.Has(b.sending, r.lane) {
			continue
		}
		if b.choir == nil {
			b.choir = new(choir)
		}
		if b.choir.singing == 0 {
			blocks = append(blocks, b)
			b.choir.expire(m)
		}
		b.sending |= 1 << r.lane
		b.choir.enlist(r)
		senders = append(senders, r)
	}
	t.senders, m.choirs = senders, blocks
	for _, b := range blocks {
		b.choir.sing(t, b)
	}
	t.radiate()
	for _, p := range t.parts {
		p.block.sounding = nil
		m.occupy(p.block, p.block.sending)
	}
}

// expire forgets the budgets after a mobility step, or when nodes have drifted.
func (c *choir) expire(m *Medium) {
	now := m.clock.Now()
	if c.step == m.steps && m.field.Fastest()*float64(now-c.since) < toneDrift*1e9 {
		return
	}
	c.known, c.step, c.since = 0, m.steps, now
	c.halls = slices.DeleteFunc(c.halls, func(h hall) bool { return h.reached == 0 })
	for i := range c.halls {
		c.halls[i].reached = 0
	}
}

func (c *choir) enlist(r *Radio) {
	c.singing |= 1 << r.lane
	if lanes.Has(c.known, r.lane) && c.budgeted[r.lane] == r.tonePower {
		return
	}
	c.known |= 1 << r.lane
	c.budgeted[r.lane] = r.tonePower
	for i := range c.halls {
		c.halls[i].reached &^= 1 << r.lane
	}
	r.setPower(r.tonePower)
	for _, row := range r.medium.links.tone(r.medium, r) {
		i := slices.IndexFunc(c.halls, func(h hall) bool { return h.block == row.block })
		if i < 0 {
			i, c.halls = len(c.halls), append(c.halls, hall{block: row.block, rows: new([lanes.Count]lanes.Brief)})
		}
		c.halls[i].reached |= 1 << r.lane
		lanes.Abridge(&c.halls[i].rows[r.lane], row.power)
	}
}

// sing adds the tones of the block from to a transmission.
func (c *choir) sing(t *transmission, from *block) {
	m, l := t.medium, t.medium.links
	for _, h := range c.halls {
		set, b := h.reached&c.singing, h.block
		if set == 0 {
			continue
		}
		if b.sounding == nil {
			b.sounding = m.newPart(t, b)
			*b.sounding.power = lanes.Floats{}
		}
		if l.fades == nil {
			lanes.Total(b.sounding.power, h.rows, set)
			continue
		}
		for lane := range lanes.Each(set) {
			var faded lanes.Floats
			lanes.Total(&faded, h.rows, 1<<lane)
			lanes.Fade(&faded, &b.key, l.fades, uint32(sim.Key(from.key[lane]).At(uint64(t.start))), l.floor)
			lanes.Accumulate(b.sounding.power, &faded)
		}
	}
	c.singing = 0
}
