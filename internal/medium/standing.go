package medium

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/sim"
)

// While no node moves, each frame of a radio has the budget of its last. Copying
// that beats the distance law as long as all copies fit the processor's cache,
// and beats any shadow however far it must be fetched. A row takes 256 bytes.
const (
	cachedRows = 4 << 10
	storedRows = 512 << 10
)

// standingBudget is a radio's last budget, before fading.
type standingBudget struct {
	step   int
	power  sim.DBm
	blocks []*block
	rows   []lanes.Floats
}

// standingLimit returns how many rows all radios together may keep.
func standingLimit(shadows []propagation.Shadow) int {
	if len(shadows) == 0 {
		return cachedRows
	}
	if slices.ContainsFunc(shadows, func(s propagation.Shadow) bool { _, moves := s.(propagation.Moving); return moves }) {
		return 0
	}
	return storedRows
}

// recall gives a frame the parts of its sender's last, if they still hold.
func (m *Medium) recall(t *transmission) bool {
	r := t.senders[0]
	kept := &r.standing
	if kept.step != m.steps || kept.power != r.power {
		return false
	}
	for i, b := range kept.blocks {
		*m.newPart(t, b).power = kept.rows[i]
	}
	return true
}

// keep stores a frame's parts for recall, if that will pay.
func (m *Medium) keep(t *transmission) {
	if m.field.Fastest() > 0 || len(t.parts)*len(m.blocks)*lanes.Count > m.links.standingLimit {
		return
	}
	r := t.senders[0]
	kept := &r.standing
	*kept = standingBudget{m.steps, r.power, kept.blocks[:0], slices.Grow(kept.rows[:0], len(t.parts))}
	for _, p := range t.parts {
		kept.blocks, kept.rows = append(kept.blocks, p.block), append(kept.rows, *p.power)
	}
}
