package propagation

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/v2xbridge/v2xbridge/internal/radio/obstacle"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestGridWidthsRepeat(t *testing.T) {
	if got, want := defaultStreets("grid").gridWidths(), []float64{24, 10, 10, 10, 17, 10, 10, 10}; !slices.Equal(got, want) {
		t.Errorf("widths %v, want %v", got, want)
	}
}

func TestImpossibleStreetsAreRefused(t *testing.T) {
	for key, s := range map[string]streets{
		"spacing_m":     {Layout: "grid", Spacing: 50, Width: 50},
		"wide_widths_m": {Layout: "grid", Spacing: 50, Width: 10, WideEvery: 200},
		"wide_every_m":  {Layout: "grid", Spacing: 50, Width: 10, WideEvery: 100 * math.Pi, WideWidths: []float64{20}},
	} {
		if err := s.check(); err == nil || !strings.HasPrefix(err.Error(), key+": ") {
			t.Errorf("%s: got the error %v", key, err)
		}
	}
	if _, err := defaultStreets("map").place(Site{}); !errors.Is(err, sim.ErrInput) {
		t.Errorf("without a map: got the error %v", err)
	}
}

func TestAutoTakesTheGridOnlyIfTheRoadsFit(t *testing.T) {
	for degrees, want := range map[float64]string{0: "*obstacle.Grid", 30: "*obstacle.town"} {
		p, err := defaultStreets("auto").place(Site{Map: func() (*mobility.Map, error) { return blocks(degrees), nil }})
		if got := fmt.Sprintf("%T", p); got != want || err != nil {
			t.Errorf("turned by %v°: got %s and the error %v", degrees, got, err)
		}
	}
}

func TestAMotorwayHasNoCorners(t *testing.T) {
	m := &mobility.Map{}
	for y := 0.0; y < 21; y += 3.5 {
		m.Roads = append(m.Roads, mobility.Road{Shape: []sim.Point{{Y: y}, {X: 2000, Y: y}}})
	}
	near(t, "between the outer lanes", between(place(t, defaultStar, 5900, m), pt(20, 0), pt(220, 17.5)), 0, 0)
}

func TestObstacleLossesAreReciprocalAndFinite(t *testing.T) {
	urban, bare := tr37885Model.Defaults.(tr37885), blocks(30)
	urban.Environment, bare.Buildings = "urban", nil
	corners := gridP1411(50, 10)
	corners.Streets = defaultStreets("auto")
	var losses []Shadow
	for _, m := range []*mobility.Map{nil, blocks(30), bare} {
		losses = append(losses, place(t, corners, 760, m), place(t, corners, 5900, m), place(t, defaultStar, 800, m), place(t, urban, 5900, m))
	}
	losses = append(losses, place(t, buildings{Wall: 1, Metre: 0.1}, 5900, blocks(30)))
	rapid.Check(t, func(t *rapid.T) {
		r := seeded(t)
		a, b := anywhere(r, 600), anywhere(r, 600)
		if r.IntN(10) == 0 {
			b = a
		}
		there, back := fanOf(a, b), fanOf(b, a)
		there.FromHeight = 1 + 5*float32(r.IntN(2))
		back.Height[0], back.FromKey, back.Key[0] = there.FromHeight, there.Key[0], there.FromKey
		for i, s := range losses {
			_, random := s.(obstacle.Amplifying)
			if x, y := added(s, there)[0], added(s, back)[0]; !(math.Abs(x-y) < 0.01) || x < 0 && !random {
				t.Fatalf("obstacle %d, %T: %v dB there, %v dB back", i, s, x, y)
			}
		}
	})
}
