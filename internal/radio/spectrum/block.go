package spectrum

import (
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
)

// Block is the energy at 64 nodes. A receiver may set thresholds, with which every change then compares the levels.
type Block struct {
	*Energy
	Thresholds *Thresholds
	Sensed     uint64 // the nodes whose level is at least Thresholds.Sense
	Exceeded   uint64 // those whose level is above Limit

	Removals uint64 // how many signals have left it

	arrivals []Arrival
	gone     int // so many of the first have left
}

// Energy is in mW at each node of a block. It has no pointers, so that its allocation starts on a cache line.
type Energy struct {
	Level simd.Floats // the sum of the arrivals and the block's far field
	Limit simd.Floats // for the receiver to set
}

// Thresholds are powers in mW at each node of a block: of all signals together, and of one alone.
type Thresholds struct{ Sense, Detect simd.Floats }

// NewThresholds returns thresholds that no power reaches.
func NewThresholds() *Thresholds {
	t := new(Thresholds)
	for i := range t.Sense {
		t.Sense[i], t.Detect[i] = math.MaxFloat32, math.MaxFloat32
	}
	return t
}

// noThresholds serves the blocks for which no receiver has set any.
var noThresholds = NewThresholds()

// Arrival is a signal in one block.
type Arrival struct {
	Signal *Signal
	ID     uint64 // the signal's
	Power  *simd.Floats
}

// shift adds one power to all levels.
func (b *Block) shift(by float32) { b.Sensed, b.Exceeded = shiftLevels(b.Energy, b.Thresholds, by) }

// shiftLevelsLoop adds one power to all levels, and compares them.
//
//simd:kernel
func shiftLevelsLoop(e *Energy, t *Thresholds, by float32) (sensed, exceeded uint64) {
	for i := range e.Level {
		level := e.Level[i] + by
		e.Level[i] = level
		sensed |= simd.Bit(level >= t.Sense[i]) << i
		exceeded |= simd.Bit(level > e.Limit[i]) << i
	}
	return sensed, exceeded
}

// addPowerLoop is shiftLevels that also adds a signal, and returns the nodes at which that can be detected.
//
//simd:kernel
func addPowerLoop(e *Energy, t *Thresholds, power *simd.Floats, by float32) (sensed, exceeded, detectable uint64) {
	for i := range e.Level {
		p := power[i]
		level := e.Level[i] + by + p
		e.Level[i] = level
		sensed |= simd.Bit(level >= t.Sense[i]) << i
		exceeded |= simd.Bit(level > e.Limit[i]) << i
		detectable |= simd.Bit(p >= t.Detect[i]) << i
	}
	return sensed, exceeded, detectable
}

// removePowerLoop is shiftLevels that also subtracts a signal, and returns the nodes at which that was above a power.
//
//simd:kernel
func removePowerLoop(e *Energy, t *Thresholds, power *simd.Floats, by, strong float32) (sensed, exceeded, above uint64) {
	for i := range e.Level {
		p := power[i]
		level := e.Level[i] - p + by
		e.Level[i] = level
		sensed |= simd.Bit(level >= t.Sense[i]) << i
		exceeded |= simd.Bit(level > e.Limit[i]) << i
		above |= simd.Bit(p > strong) << i
	}
	return sensed, exceeded, above
}

// resum sets the levels to the sum of the arrivals and a far field, free of the rounding errors of the past.
func (b *Block) resum(far float32) {
	b.Level = simd.Floats{}
	for _, a := range b.Arrivals() {
		simd.Accumulate(&b.Level, a.Power)
	}
	b.shift(far)
}

// Arrivals returns the signals on the air, oldest first, but for those that are far away.
func (b *Block) Arrivals() []Arrival { return b.arrivals[b.gone:] }

// makeRoom leaves room for several more arrivals.
func (b *Block) makeRoom() {
	left := b.arrivals[:copy(b.arrivals, b.Arrivals())]
	b.arrivals, b.gone = slices.Grow(left, len(left)+8), 0
}

// promote moves a signal's arrival before all others.
func (b *Block) promote(s *Signal) {
	all := b.Arrivals()
	i := slices.IndexFunc(all, func(a Arrival) bool { return a.Signal == s })
	found := all[i]
	copy(all[1:], all[:i])
	all[0] = found
}
