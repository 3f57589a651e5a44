// Package trace reads and writes the files that say where nodes are: SUMO's
// floating car data (FCD), ns-2 movement files, tables, and recordings.
//
// Package mobility imports this one, so the types that both need are repeated
// here, field for field. Package mobility documents them.
package trace

import (
	"math"

	"github.com/v2xbridge/v2xbridge/sim"
)

// Node is mobility.Node. Until a reader has worked them out, a Speed or a
// Heading that the file lacks is NaN.
type Node struct {
	ID      string
	Type    string
	Person  bool
	Pos     sim.Point
	Speed   float64
	Heading float64
	Jumped  bool

	Length, Width, Height float64
}

var unknown = math.NaN()
