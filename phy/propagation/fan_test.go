package propagation

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}

func pt(x, y float64) sim.Point { return sim.Point{X: x, Y: y} }

func car(mhz, distance float64) Link { return Link{mhz, distance, 1.5, 1.5} }

func place(t testing.TB, o Obstacle, mhz float64, m *mobility.Map) Shadow {
	t.Helper()
	site := Site{FrequencyMHz: mhz, Key: 1}
	if m != nil {
		site.Map = func() (*mobility.Map, error) { return m, nil }
	}
	s, err := o.Place(site)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// fanOf returns links of power 1 between 1.5 m antennas.
func fanOf(from sim.Point, to ...sim.Point) *Fan {
	f := &Fan{FromX: float32(from.X), FromY: float32(from.Y), FromHeight: 1.5}
	for i, p := range to {
		f.X, f.Y, f.Height = append(f.X, float32(p.X)), append(f.Y, float32(p.Y)), append(f.Height, 1.5)
		f.Key, f.Power = append(f.Key, uint32(i+1)), append(f.Power, 1)
	}
	return f
}

// ends returns where a link's ends are on the map.
func ends(f *Fan, i int) (from, to sim.Point) {
	return f.Origin.Add(pt(float64(f.FromX), float64(f.FromY))), f.Origin.Add(pt(float64(f.X[i]), float64(f.Y[i])))
}

// added returns the dB that an obstacle adds to each link, and leaves the fan as it was.
func added(s Shadow, f *Fan) []float64 {
	shaded := *f
	shaded.Power = slices.Clone(f.Power)
	s.Attenuate(&shaded)
	losses := make([]float64, len(f.Power))
	for i, p := range shaded.Power {
		if p != f.Power[i] {
			losses[i] = 10 * lg(float64(f.Power[i])/float64(p))
		}
	}
	return losses
}

func between(s Shadow, a, b sim.Point) float64 { return added(s, fanOf(a, b))[0] }

// seeded draws a random stream. Its numbers avoid the exact ties on which two forms may round differently.
func seeded(t *rapid.T) *rand.Rand { return sim.Key(rapid.Uint64().Draw(t, "seed")).Stream() }

func anywhere(r *rand.Rand, side float64) sim.Point {
	return pt((r.Float64()-0.5)*side, (r.Float64()-0.5)*side)
}

// randomFan has links of mixed heights within a square about its origin, and some empty lanes.
func randomFan(r *rand.Rand, side float64) *Fan {
	to := make([]sim.Point, 1+r.IntN(64))
	for i := range to {
		to[i] = anywhere(r, side)
	}
	f := fanOf(anywhere(r, side), to...)
	f.FromHeight = 1 + 5*r.Float32()
	for i := range to {
		f.Height[i] = 1 + 5*r.Float32()
		if r.IntN(8) == 0 {
			f.X[i], f.Power[i] = 1e18, 0
		}
	}
	return f
}

func onStreet(r *rand.Rand, side float64) sim.Point {
	p := anywhere(r, side)
	p.Y = 50*math.Round(p.Y/50) + 7*(r.Float64()-0.5)
	if r.IntN(2) == 0 {
		p.X, p.Y = p.Y, p.X
	}
	return p
}

// benchmark times an obstacle on full fans along the streets of a 50 m grid, with a margin of 40 dB.
func benchmark(b *testing.B, s Shadow) {
	r := sim.Key(1).Stream()
	fans := make([]*Fan, 128)
	for i := range fans {
		to := make([]sim.Point, 64)
		for j := range to {
			to[j] = onStreet(r, 600)
		}
		fans[i] = fanOf(onStreet(r, 600), to...)
		fans[i].Floor = 1e-4
	}
	full := slices.Clone(fans[0].Power)
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		f := fans[i%len(fans)]
		copy(f.Power, full)
		s.Attenuate(f)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(64*b.N), "ns/link")
}

func rectangle(x0, y0, x1, y1 float64) []sim.Point {
	return []sim.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}}
}

// blocks is a map of streets 10 m wide and 50 m apart, turned about the origin.
func blocks(degrees float64) *mobility.Map {
	m := &mobility.Map{}
	for i := -300.0; i <= 300; i += 50 {
		m.Roads = append(m.Roads,
			mobility.Road{Shape: turned(degrees, pt(-300, i), pt(300, i))}, mobility.Road{Shape: turned(degrees, pt(i, -300), pt(i, 300))})
		for j := -300.0; j <= 300; j += 50 {
			m.Buildings = append(m.Buildings, turned(degrees, rectangle(i+5, j+5, i+45, j+45)...))
		}
	}
	return m
}

func turned(degrees float64, points ...sim.Point) (out []sim.Point) {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	for _, p := range points {
		out = append(out, pt(p.X*cos-p.Y*sin, p.X*sin+p.Y*cos))
	}
	return out
}
