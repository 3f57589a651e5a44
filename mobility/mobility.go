// Package mobility turns SUMO, recorded traces and fixed placements into one
// stream of snapshots.
package mobility

import (
	"context"

	"github.com/v2xbridge/v2xbridge/sim"
)

// Node is a vehicle or a person at one instant.
type Node struct {
	ID      string
	Type    string // SUMO's vehicle type, where the source knows it
	Person  bool
	Pos     sim.Point // the antenna; SUMO's position is the middle of the front bumper
	Speed   float64   // m/s
	Heading float64   // degrees clockwise from north
	Jumped  bool      // it did not travel here from its last position: it was teleported

	Length, Width, Height float64 // of the body, in metres; 0 when unknown
}

// Snapshot lists every node that exists at one instant, each id once.
//
// A node is live from a snapshot that lists it until the next snapshot. In that
// time it moves in a straight line to its next position, or stands if the next
// snapshot lacks it or marks it Jumped.
type Snapshot struct {
	Time  sim.Time // from the start of the mobility; the first snapshot is at 0
	Nodes []Node
}

// Model is a kind of mobility with its settings.
type Model interface {
	// Open starts the mobility. Cancelling ctx interrupts Open and Next.
	Open(ctx context.Context, env Env) (Source, error)
}

// Env is what a run gives to its mobility.
type Env struct {
	Seed     uint64
	Duration sim.Time         // how much of the mobility the run needs; 0 for all of it
	Warn     func(msg string) // may be nil
	Passive  bool             // the run will not use the source as a Driver or Navigator
}

// Source is a running stream of snapshots in rising time.
type Source interface {
	Info() Info
	// Next returns the next snapshot, or io.EOF after the last. The caller must
	// not change it, and may use it until it has called Next twice more.
	Next() (*Snapshot, error)
	Close() error
}

// Info is what a source knows before its first snapshot.
type Info struct {
	// Standing says that there is one snapshot, which holds for ever.
	Standing bool
	// Endless says that snapshots never run out. It is implied by Standing.
	Endless bool
	// Duration is the time of the last snapshot, or 0 when that is not known.
	// Live traffic may run out before it.
	Duration sim.Time
	// Step is the time between snapshots, or 0 when it varies.
	Step sim.Time
	// Map loads the surroundings. It is nil when the source has none.
	Map func() (*Map, error)
	// Inputs are the files read besides those named in the settings.
	Inputs []string
	// Program names the outside program and its version, if there is one.
	Program string
}

// Map is the surroundings of the nodes.
type Map struct {
	Roads     []Road
	Buildings [][]sim.Point // outlines; the first point is not repeated
	// LonLat converts to degrees east and north. It is nil without a projection.
	LonLat func(sim.Point) (lon, lat float64)
}

// Road is one lane or street, as a centre line.
type Road struct {
	Shape []sim.Point
	Width float64
}
