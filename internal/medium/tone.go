package medium

import (
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/sim"
)

// toneHold is how long a radio's tones keep their link budget while nodes move.
// A radio answers every frame that it hears, far more often than positions change by much.
const toneHold = 100 * time.Millisecond

// toneBudget is the link budget of a radio's tones.
type toneBudget struct {
	wanted sim.DBm // power of the next tone
	blocks []*block
	rows   []lanes.Floats
	faded  []lanes.Floats // the rows of the present tone

	// What it was computed for.
	power sim.DBm
	step  int
	view  uint64
	at    sim.Time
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
	for _, p := range t.parts {
		b := p.block
		lanes.Total(p.power, b.sounding)
		b.sounding = b.sounding[:0]
	}
	t.radiate()
	for _, p := range t.parts {
		m.occupy(p.block, p.block.sending)
	}
}

// addTone lists a radio's powers in the blocks that they reach.
func (t *transmission) addTone(r *Radio) {
	m, budget := t.medium, &r.tone
	if budget.step != m.steps || budget.power != budget.wanted || m.clock.Now()-budget.at >= toneHold && budget.view != m.field.View().Serial {
		budget.compute(r)
	}
	rows := budget.rows
	if l := m.links; l.fades != nil {
		r.tones++
		budget.faded = append(budget.faded[:0], rows...)
		rows = budget.faded
		for i, b := range budget.blocks {
			lanes.Fade(&rows[i], &b.key, l.fades, uint32(r.key.At(^r.tones)), l.floor)
		}
	}
	for i, b := range budget.blocks {
		if len(b.sounding) == 0 {
			m.newPart(t, b)
		}
		b.sounding = append(b.sounding, &rows[i])
	}
}

func (t *toneBudget) compute(r *Radio) {
	m, l := r.medium, r.medium.links
	t.power, t.step, t.view, t.at = t.wanted, m.steps, m.field.View().Serial, m.clock.Now()
	r.setPower(t.power)
	near := l.aim(m, r)
	l.scratch = slices.Grow(l.scratch[:0], len(near))[:len(near)]
	for n, i := range near {
		l.rows = append(l.rows, row{m.blocks[i], &l.scratch[n]})
	}
	l.fill(t.at)
	t.blocks, t.rows = t.blocks[:0], t.rows[:0]
	for _, row := range l.rows {
		if l.reaches(row) {
			t.blocks, t.rows = append(t.blocks, row.block), append(t.rows, *row.power)
		}
	}
}
