package medium

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/sim"
)

// toneBudget is the link budget of a radio's tones. A radio answers every frame
// that it hears, so the budget is kept for as long as the positions hold.
type toneBudget struct {
	wanted sim.DBm // power of the next tone
	view   uint64
	power  sim.DBm
	blocks []*block
	rows   []lanes.Floats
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
	t.senders, r.tone.wanted = append(t.senders, r), power
}

// sound puts the tones on the air.
func (t *transmission) sound() {
	m := t.medium
	m.tones = slices.DeleteFunc(m.tones, func(o *transmission) bool { return o == t })
	senders := t.senders[:0]
	for _, r := range t.senders {
		if r.block == nil || lanes.Has(r.block.sending, r.lane) {
			continue
		}
		r.block.sending |= 1 << r.lane
		senders = append(senders, r)
		t.addTone(r)
	}
	t.senders = senders
	t.radiate()
	for _, p := range t.parts {
		p.block.sounding = nil
		m.occupy(p.block, p.block.sending)
	}
}

func (t *transmission) addTone(r *Radio) {
	m, budget := t.medium, &r.tone
	if view := m.field.View(); budget.view != view.Serial || budget.power != budget.wanted {
		budget.view, budget.power = view.Serial, budget.wanted
		budget.compute(r)
	}
	r.tones++
	for i, b := range budget.blocks {
		if b.sounding == nil {
			b.sounding = m.newPart(t, b)
			*b.sounding.power = lanes.Floats{}
		}
		row := &budget.rows[i]
		if l := m.links; l.fades != nil {
			faded := *row
			lanes.Fade(&faded, &b.key, l.fades, uint32(r.key.At(^r.tones)), l.floor)
			row = &faded
		}
		lanes.Accumulate(b.sounding.power, row)
	}
}

func (t *toneBudget) compute(r *Radio) {
	m, l := r.medium, r.medium.links
	r.setPower(t.power)
	near := l.aim(m, r)
	t.blocks, t.rows = t.blocks[:0], slices.Grow(t.rows[:0], len(near))[:len(near)]
	for n, i := range near {
		t.blocks = append(t.blocks, m.blocks[i])
		l.rows = append(l.rows, row{m.blocks[i], &t.rows[n]})
	}
	l.fill(m.clock.Now())
}
