package spectrum

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/link"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

// Band is the signals on the air in one range of frequencies.
type Band struct {
	Blocks []*Block // as in the world's view

	// Noise is the receivers' noise in mW. Changes of the far field that are small beside it are applied late.
	Noise float32

	far       []*farField // for each 64 blocks
	unsettled []int       // those whose far field has changed
	settling  Signal
	added     uint64 // signals so far
	layout    *spatial.Layout
	signals   []*Signal // on the air or not
	receivers []Receiver
}

// Block is the energy at 64 nodes.
type Block struct {
	*Energy
	Arrivals []Arrival // of the signals on the air, but for those that are far away
}

// Energy is the sum of the signals at each node of a block, in mW. It has no
// pointers, so that its allocation starts on a cache line.
type Energy struct {
	sum   simd.Sums
	Level simd.Floats // sum, rounded, and the block's far field
}

// Arrival is a signal in one block.
type Arrival struct {
	Signal *Signal
	ID     uint64 // the signal's
	Power  *simd.Floats
}

// Signal is energy that is sent for a time. Its owner sets the exported fields before
// Add, leaves the budget alone until Remove, and may then use the Signal again.
type Signal struct {
	link.Budget
	Senders []*spatial.Node // of tones, only the first
	// Unsensed is true while the signal is too new for carrier sense to notice.
	Unsensed bool

	// ID is set by Add, and differs each time.
	ID uint64

	owner Receiver
	onAir bool
}

// Receiver is the receivers of one technology in a band.
type Receiver interface {
	// EnergyChanging is called before any signal is added or removed.
	EnergyChanging(*Signal)
	// EnergyChanged is called after a signal of another Receiver was added or removed.
	EnergyChanged(*Signal)
}

// Listen adds a receiver to the band.
func (b *Band) Listen(r Receiver) { b.receivers = append(b.receivers, r) }

// Shared reports whether the band has more than one receiver.
func (b *Band) Shared() bool { return len(b.receivers) > 1 }

// NewSignal returns a signal for the transmissions of one of the band's receivers.
func (b *Band) NewSignal(owner Receiver) *Signal {
	s := &Signal{owner: owner}
	b.signals = append(b.signals, s)
	return s
}

// Add puts a signal on the air.
func (b *Band) Add(s *Signal) {
	b.added++
	s.ID, s.onAir = b.added, true
	b.changeFar(s, simd.Add)
	b.beforeChange(s)
	b.addRows(s)
	b.afterChange(s)
}

func (b *Band) addRows(s *Signal) {
	for i, block := range s.Blocks {
		at := b.Blocks[block]
		simd.Add(&at.sum, &at.Level, &s.Power[i], b.applyFar(block))
		at.Arrivals = append(at.Arrivals, Arrival{s, s.ID, &s.Power[i]})
	}
}

// Remove takes a signal off the air.
func (b *Band) Remove(s *Signal) {
	s.onAir = false
	b.changeFar(s, simd.Subtract)
	b.beforeChange(s)
	for i, block := range s.Blocks {
		at := b.Blocks[block]
		last := len(at.Arrivals) - 1
		at.Arrivals[at.find(s)] = at.Arrivals[last]
		if at.Arrivals = at.Arrivals[:last]; last == 0 {
			at.sum = simd.Sums{} // no rounding error outlasts a silence
			simd.Round(&at.sum, &at.Level, b.applyFar(block))
		} else {
			simd.Subtract(&at.sum, &at.Level, &s.Power[i], b.applyFar(block))
		}
	}
	b.afterChange(s)
}

// OnAir reports whether the signal has been added and not yet removed.
func (s *Signal) OnAir() bool { return s.onAir }

func (b *Band) beforeChange(s *Signal) {
	for _, r := range b.receivers {
		r.EnergyChanging(s)
	}
}

func (b *Band) afterChange(s *Signal) {
	for _, r := range b.receivers {
		if r != s.owner {
			r.EnergyChanged(s)
		}
	}
}

// Power returns the powers of a signal in the block, or nil if it is not among the arrivals.
func (b *Block) Power(s *Signal) *simd.Floats {
	if i := b.find(s); i >= 0 {
		return b.Arrivals[i].Power
	}
	return nil
}

func (b *Block) find(s *Signal) int {
	for i := range b.Arrivals {
		if b.Arrivals[i].Signal == s {
			return i
		}
	}
	return -1
}
