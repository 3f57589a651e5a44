// Package propagation holds the models of path loss, fading and obstacles.
package propagation

import (
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Link is what a loss that depends on distance alone may know.
type Link struct {
	FrequencyMHz       float64
	Distance           float64 // along the ground, in metres; may be 0
	TxHeight, RxHeight float64
}

// Model is a law of path loss. It is tabulated once a run, so it need
// not be fast. A model that also depends on where the stations are returns its
// line-of-sight loss here, and implements Obstacle for the rest.
type Model interface {
	// Loss returns the loss on a link, +Inf where nothing arrives.
	Loss(Link) sim.DB
}

// Fading is a random gain, drawn afresh for each frame and receiver.
type Fading interface {
	// Quantile returns the power gain that a share u of the draws stay below, for 0 < u < 1.
	Quantile(u float64) float64
}

// Obstacle is a loss that depends on where the stations are.
type Obstacle interface {
	// Place prepares the obstacle for one run. It returns a nil Shadow when, with
	// these settings, there is nothing to add to the distance law.
	Place(Site) (Shadow, error)
}

// Site is where a run takes place.
type Site struct {
	FrequencyMHz float64
	Key          sim.Key                       // for draws that hold for the whole run
	Map          func() (*mobility.Map, error) // nil when the mobility has no map
}

// Shadow applies an obstacle's loss to links.
type Shadow interface {
	// Attenuate lowers fan.Power. It is called from several goroutines at once,
	// must give the same result for the same fan, and should not allocate.
	Attenuate(fan *Fan)
}

// Moving is a Shadow that follows the traffic, or changes with Fan.Time. The loss
// of any other is reused for as long as no node moves.
type Moving interface {
	// Move gives the snapshots between which the coming frames lie; to is nil
	// when nothing moves. It is never called during Attenuate.
	Move(from, to *mobility.Snapshot)
}

// Fan is one frame's links from a sender to some receivers. The slices have
// equal length, at most 64.
type Fan struct {
	Time   sim.Time
	Origin sim.Point // map position of the local coordinates below

	FromX, FromY, FromHeight float32
	FromKey                  uint32 // stands for the sender in random draws

	X, Y, Height []float32
	Key          []uint32

	// Power is each receiver's power under the distance law, in any one unit.
	// An entry of 0 is skipped, and one that falls below Floor may be set to 0.
	Power []float32
	Floor float32
}
