// Package spectrum keeps the energy on the air at each node, by band. It knows no radio
// technology: each technology's receiver reads from it what interferes and what can be sensed.
package spectrum

import "github.com/v2xbridge/v2xbridge/internal/radio/spatial"

//go:generate go run ../../../tools/kernels

// Spectrum is the bands of one run. Signals in different bands do not interfere.
type Spectrum struct {
	world *spatial.World
	bands map[int]*Band
}

// New returns a silent spectrum.
func New(world *spatial.World) *Spectrum { return &Spectrum{world: world, bands: map[int]*Band{}} }

// Band returns the band of a number.
func (s *Spectrum) Band(number int) *Band {
	if s.bands[number] == nil {
		s.bands[number] = new(Band)
		s.bands[number].follow(s.world.View())
	}
	return s.bands[number]
}

// Move follows the world into a new mobility step. If the layout has changed, every band
// gets new Blocks, and every signal on the air a new budget. The former ones stay as they were.
func (s *Spectrum) Move() {
	for _, b := range s.bands {
		b.follow(s.world.View())
	}
}
