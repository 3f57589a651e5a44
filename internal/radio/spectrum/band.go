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
	// Faintest is the least power that matters to a receiver, in mW. The levels' rounding errors are a few per cent of it,
	// and more only while many signals are on the air that are all 40 dB stronger. At 0 every removal sums a block afresh.
	Faintest float32

	far       []*farField // for each 64 blocks
	unsettled []int       // those whose far field has changed
	hasFar    bool        // some signal has had one
	settling  Signal
	added     uint64 // signals so far
	layout    *spatial.Layout
	signals   []*Signal // on the air or not
	receivers []Receiver
}

// Signal is energy that is sent for a time. Its owner sets the exported fields before
// Add, leaves the budget alone until Remove, and may then use the Signal again.
type Signal struct {
	link.Budget
	Senders []*spatial.Node // of tones, only the first
	// Unsensed is true while the signal is too new for carrier sense to notice.
	Unsensed bool

	// Add sets these.
	ID         uint64   // differs each time
	Detectable []uint64 // for each row: the nodes at which the signal has their Thresholds.Detect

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
	s.Detectable = simd.Room(&s.Detectable, len(s.Blocks))
	for i := 0; i < len(s.Blocks); i++ { // few locals, since each is saved around the kernel
		at, power := b.Blocks[s.Blocks[i]], &s.Power[i]
		if len(at.arrivals) == cap(at.arrivals) {
			at.makeRoom()
		}
		at.arrivals = at.arrivals[:len(at.arrivals)+1]
		a := &at.arrivals[len(at.arrivals)-1]
		a.Signal, a.ID, a.Power = s, s.ID, power
		at.Sensed, at.Exceeded, s.Detectable[i] = addPower(at.Energy, at.Thresholds, power, b.applyFar(s.Blocks[i]))
	}
}

// A level is a float32. Each change rounds it by up to 2⁻²⁴ of its size, so a signal leaves errors behind.
// A block is summed afresh after a signal that is far above Faintest, and after many weaker ones.
const (
	strongRatio  = 1 << 15
	mostRemovals = 256
)

// Remove takes a signal off the air.
func (b *Band) Remove(s *Signal) {
	s.onAir = false
	b.changeFar(s, simd.Subtract)
	b.beforeChange(s)
	for i := 0; i < len(s.Blocks); i++ {
		at := b.Blocks[s.Blocks[i]]
		if at.arrivals[at.gone].Signal != s { // it is usually the oldest
			at.promote(s)
		}
		at.gone++
		at.Removals++
		var strong uint64
		at.Sensed, at.Exceeded, strong = removePower(at.Energy, at.Thresholds, &s.Power[i], b.applyFar(s.Blocks[i]), strongRatio*b.Faintest)
		if strong != 0 || at.Removals%mostRemovals == 0 {
			at.resum(b.appliedFar(s.Blocks[i]))
		}
	}
	b.afterChange(s)
}

// Compare brings the sets of all blocks and signals up to date, after a receiver has changed thresholds or limits.
func (b *Band) Compare() {
	for _, at := range b.Blocks {
		at.shift(0)
	}
	for _, s := range b.signals {
		for i := 0; s.onAir && i < len(s.Blocks); i++ {
			s.Detectable[i] = simd.AtLeast(&s.Power[i], &b.Blocks[s.Blocks[i]].Thresholds.Detect)
		}
	}
}

// OnAir reports whether the signal has been added and not yet removed.
func (s *Signal) OnAir() bool { return s.onAir }

func (b *Band) beforeChange(s *Signal) {
	for _, r := range b.receivers {
		r.EnergyChanging(s)
	}
}

func (b *Band) afterChange(s *Signal) {
	if s.owner != nil && !b.Shared() {
		return
	}
	for _, r := range b.receivers {
		if r != s.owner {
			r.EnergyChanged(s)
		}
	}
}
