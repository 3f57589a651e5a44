// Package shadow is what link budgets ask of the fast form of an obstacle. Unlike a
// propagation.Shadow, that form sees a frame whole, and works on 64 receivers at a time.
package shadow

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Fast is a propagation.Shadow that has a fast form. Its Attenuate stays the exact one.
type Fast interface {
	// Prepare works out what all frames in one view have in common. It is called from the event loop.
	Prepare(*spatial.View) any
	// NewWorker returns the memory that one goroutine needs.
	NewWorker() Worker
}

// Amplifying is a Shadow that can raise a power, and does so by at most Headroom dB in nearly all cases.
type Amplifying interface {
	Headroom() float32
}

// Worker applies a shadow to one frame after another.
type Worker interface {
	// Aim starts a frame. prepared is what Prepare gave for its view. Aim returns
	// false if the frame is better left to the exact form.
	Aim(f *Frame, prepared any) bool
	// Reached returns those of a set of blocks, in one of the view's Bounds, at which the frame may stay above its floor.
	Reached(group int, blocks uint64) uint64
	// Apply lowers the powers in a block that was reached. If it leaves none, it may clear Alive instead.
	Apply(*Block)
}

// Frame is the sending end of a frame's links, in the view's coordinates.
type Frame struct {
	Time         sim.Time
	View         *spatial.View
	Index        int // of the sender
	X, Y, Height float32
	Key          uint32

	Floor float32 // a power below it may be set to 0
	Reach float32 // the distance at which the distance law falls to the floor

	// BestGains is a gain table with the highest gain at each distance or beyond.
	// Times Strength, it bounds the ratio of any power there to the floor.
	BestGains []float32
	Strength  float32
}

// Spare returns the most loss, in dB, that a link of this distance or more can bear and stay above the floor.
func (f *Frame) Spare(distance float32) float32 {
	return simd.DBPerOctave * simd.Log2(max(f.BestGains[simd.GainCell(distance*distance)]*f.Strength, 1e-30))
}

// Block is the receiving ends of 64 links.
type Block struct {
	Index  int
	X, Y   *simd.Floats
	Height *simd.Floats
	Key    *simd.Words
	Power  *simd.Floats
	Alive  uint64 // the lanes whose power is not 0
}
