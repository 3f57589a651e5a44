package spectrum

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/link"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

// Band is the signals on the air in one range of frequencies.
type Band struct {
	Blocks []*Block // as in the world's view

	layout    *spatial.Layout
	signals   []*Signal // on the air or not
	receivers []Receiver
}

// Block is the energy at 64 nodes.
type Block struct {
	*Energy
	Arrivals []Arrival // of the signals on the air
}

// Energy is the sum of the signals at each node of a block, in mW. It has no
// pointers, so that its allocation starts on a cache line.
type Energy struct {
	sum   simd.Sums
	Level simd.Floats // sum, rounded
}

// Arrival is a signal in one block.
type Arrival struct {
	Signal *Signal
	Power  *simd.Floats
}

// Signal is energy that is sent for a time. Its owner sets the exported fields before
// Add, leaves the budget alone until Remove, and may then use the Signal again.
type Signal struct {
	link.Budget
	Senders []*spatial.Node
	// Unsensed is true while the signal is too new for carrier sense to notice.
	Unsensed bool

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

// NewSignal returns a signal for the transmissions of one of the band's receivers.
func (b *Band) NewSignal(owner Receiver) *Signal {
	s := &Signal{owner: owner}
	b.signals = append(b.signals, s)
	return s
}

// Add puts a signal on the air.
func (b *Band) Add(s *Signal) {
	b.beforeChange(s)
	s.onAir = true
	for i, block := range s.Blocks {
		at := b.Blocks[block]
		simd.Add(&at.sum, &at.Level, &s.Power[i])
		at.Arrivals = append(at.Arrivals, Arrival{s, &s.Power[i]})
	}
	b.afterChange(s)
}

// Remove takes a signal off the air.
func (b *Band) Remove(s *Signal) {
	b.beforeChange(s)
	s.onAir = false
	for i, block := range s.Blocks {
		at := b.Blocks[block]
		last := len(at.Arrivals) - 1
		at.Arrivals[at.find(s)] = at.Arrivals[last]
		if at.Arrivals = at.Arrivals[:last]; last == 0 {
			*at.Energy = Energy{} // no rounding error outlasts a silence
		} else {
			simd.Subtract(&at.sum, &at.Level, &s.Power[i])
		}
	}
	b.afterChange(s)
}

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

// Power returns the powers of a signal in the block, or nil if it is not on the air there.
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

// follow gives the band the blocks of a view.
func (b *Band) follow(view *spatial.View) {
	old, layout := b.Blocks, b.layout
	if view.Layout != layout {
		b.Blocks, b.layout = nil, view.Layout
	}
	for len(b.Blocks) < len(view.Blocks) {
		b.Blocks = append(b.Blocks, &Block{Energy: new(Energy)})
	}
	if view.Layout == layout {
		return
	}
	for block, from := range old {
		for lane := range simd.Lanes {
			if index := layout.Follow(block*simd.Lanes+lane, b.layout); index >= 0 {
				i, toLane := simd.Split(index)
				b.Blocks[i].sum[toLane], b.Blocks[i].Level[toLane] = from.sum[lane], from.Level[lane]
			}
		}
	}
	for _, s := range b.signals {
		if s.onAir {
			b.reindex(s, layout)
		}
	}
}

// reindex moves a signal on the air from a former layout to the band's.
func (b *Band) reindex(s *Signal, former *spatial.Layout) {
	var moved link.Budget
	for row, block := range s.Blocks {
		for lane := range simd.Each(simd.Positive(&s.Power[row])) {
			if index := former.Follow(block*simd.Lanes+lane, b.layout); index >= 0 {
				i, toLane := simd.Split(index)
				moved.Row(i)[toLane] = s.Power[row][lane]
			}
		}
	}
	for _, n := range s.Senders {
		if n.Index >= 0 {
			moved.Row(n.Index / simd.Lanes) // a signal always reaches its senders' blocks
		}
	}
	s.Budget = moved
	for i, block := range s.Blocks {
		b.Blocks[block].Arrivals = append(b.Blocks[block].Arrivals, Arrival{s, &s.Power[i]})
	}
}
