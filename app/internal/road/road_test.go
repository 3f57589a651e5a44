package road

import (
	"math"
	"testing"

	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestLocateRoundACorner(t *testing.T) {
	way := []sim.Point{{}, {}, {X: 100}, {X: 100, Y: 200}}
	for _, c := range []struct {
		x, y, heading, along float64
		on                   bool
	}{
		{40, -3, 90, 40, true},
		{103, 50, 0, 150, true},
		{98, 1, 0, 101, true},
		{150, 0, 90, 0, false},
		{103, 50, 180, 0, false},
		{-2, 0, 90, 0, false},
	} {
		along, on := Locate(way, control.Motion{Pos: sim.Point{X: c.x, Y: c.y}, Heading: c.heading}, 5)
		if on != c.on || math.Abs(along-c.along) > 1e-9 {
			t.Errorf("%+v: got %v, %v", c, along, on)
		}
	}
}
