package link

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/sim"
)

// While no node moves, a transmitter's frames all have the same budget. Copying it is
// faster than the distance law if all copies fit in the processor's cache, and is always
// faster than an obstacle. These are the limits for the two cases, in rows of 256 bytes.
const (
	cachedRows = 4 << 10
	storedRows = 512 << 10
)

// standingBudget is a transmitter's last budget, before fading.
type standingBudget struct {
	step  int
	power sim.DBm
	Budget
}

func (b *standingBudget) holds(step int, power sim.DBm) bool {
	return b.step == step && b.power == power
}

// standingLimit returns how many rows all transmitters together may keep.
func standingLimit(losses []propagation.Shadow) int {
	if len(losses) == 0 {
		return cachedRows
	}
	if slices.ContainsFunc(losses, func(s propagation.Shadow) bool { _, moves := s.(propagation.Moving); return moves }) {
		return 0
	}
	return storedRows
}

// recall sets b to the transmitter's last budget, if that still holds.
func (c *Calculator) recall(b *Budget, t *Transmitter, power sim.DBm) bool {
	kept := &t.standing
	if !kept.holds(c.steps, power) {
		return false
	}
	b.copyFrom(&kept.Budget)
	return true
}

// keep stores a budget for recall, if that will pay.
func (c *Calculator) keep(b *Budget, t *Transmitter, power sim.DBm) {
	if c.world.Fastest() == 0 && len(b.Blocks)*len(c.receivers)*simd.Lanes <= c.standingLimit {
		t.standing.step, t.standing.power = c.steps, power
		t.standing.copyFrom(b)
	}
}
