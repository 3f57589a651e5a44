package mobility

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	"pgregory.net/rapid"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	_ "github.com/v2xbridge/v2xbridge/internal/testenv/seeded"
	"github.com/v2xbridge/v2xbridge/sim"
	"github.com/v2xbridge/v2xbridge/traci"
)

func TestOrdinaryStreetsCanHaveADensityOfTheirOwn(t *testing.T) {
	g := defaultGrid // 12.8 lane-km of wide streets, and 9.6 of ordinary ones
	g.Crowd.Density = 40
	for density, want := range map[float64]int{0: 0, 10: 96} {
		g.Ordinary = &density
		must(t, g.Check())
		s, err := opened(t, g, Env{Seed: 1}).Next()
		must(t, err)
		ordinary, ids := 0, map[string]bool{}
		for _, n := range s.Nodes {
			across := n.Pos.Y
			if math.Abs(sim.Direction(n.Heading).Y) > 0.5 {
				across = n.Pos.X
			}
			ids[n.ID] = true
			if math.Abs(math.Remainder(across, 200)) > 25 {
				ordinary++
			}
		}
		if ordinary != want || len(ids) != 512+want {
			t.Errorf("at %v a lane-km: %d of %d vehicles on ordinary streets", density, ordinary, len(ids))
		}
	}
	g.Streets.WideEvery = 0
	if g.Check() == nil {
		t.Error("it is taken without wide streets")
	}
}

func TestAnEvenHighwayKeepsItsDensity(t *testing.T) {
	h := defaultHighway
	h.Spacing, h.Crowd.Vehicles = "even", 603
	source, err := h.Open(t.Context(), Env{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	for step := range 100 {
		s, err := source.Next()
		if err != nil {
			t.Fatal(err)
		}
		stretches := map[sim.Point]int{} // of 200 m in one lane
		for _, n := range s.Nodes {
			stretches[sim.Point{X: float64(int(n.Pos.X/200) % 10), Y: n.Pos.Y}]++
		}
		for at, n := range stretches {
			if n < 9 || n > 11 || len(stretches) != 60 {
				t.Fatalf("step %d: %d vehicles at %v, in one of %d stretches", step, n, at, len(stretches))
			}
		}
	}
}

func TestHighwayWrapsRound(t *testing.T) {
	h := defaultHighway
	h.Length, h.Speed, h.Crowd.Density = 100, 36, 50
	source := opened(t, h, Env{Seed: 1})
	before, err := source.Next()
	must(t, err)
	jumps := 0
	for range 100 { // one lap
		now, err := source.Next()
		must(t, err)
		for i, n := range now.Nodes {
			want := sim.Direction(n.Heading)
			if n.Jumped {
				want, jumps = want.Scale(1-h.Length), jumps+1
			}
			if moved := n.Pos.Sub(before.Nodes[i].Pos); moved.Distance(want) > 1e-9 || n.Pos.X < 0 || n.Pos.X > h.Length {
				t.Fatalf("%+v moved by %v", n, moved)
			}
		}
		before = now
	}
	if len(before.Nodes) != 30 || jumps != 30 {
		t.Errorf("%d vehicles jumped %d times", len(before.Nodes), jumps)
	}
	h.Speed = 0
	if !opened(t, h, Env{}).Info().Standing {
		t.Error("at speed 0 it does not stand")
	}
}

func TestGridPlacesVehiclesOnLanes(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		g := defaultGrid
		g.Streets.Size = 50 * float64(rapid.IntRange(1, 5).Draw(rt, "blocks"))
		g.Crowd.Vehicles = rapid.IntRange(1, 120).Draw(rt, "vehicles")
		env := Env{Seed: rapid.Uint64().Draw(rt, "seed")}
		source := opened(t, g, env)
		nodes := played(t, source)[0].Nodes
		m, _ := source.Info().Map()
		for i, n := range nodes {
			onLane := slices.ContainsFunc(m.Roads, func(r Road) bool {
				way := r.Shape[1].Sub(r.Shape[0])
				return way.Heading() == n.Heading && way.Cross(n.Pos.Sub(r.Shape[0])) == 0
			})
			indoors := slices.ContainsFunc(m.Buildings, func(b []sim.Point) bool { return sim.Box{Min: b[0], Max: b[2]}.Contains(n.Pos) })
			touches := slices.ContainsFunc(nodes[:i], func(o Node) bool {
				return o.Heading == n.Heading && o.Pos.Distance(n.Pos) < carLength && (o.Pos.X == n.Pos.X || o.Pos.Y == n.Pos.Y)
			})
			if !onLane || indoors || touches {
				rt.Fatalf("%+v: on a lane %v, indoors %v, touches another %v", n, onLane, indoors, touches)
			}
		}
		g.Crowd.Vehicles++
		if more := played(t, opened(t, g, env))[0].Nodes; !slices.Equal(more[:len(more)-1], nodes) {
			rt.Fatal("one more vehicle moved the others")
		}
	})
}

// Tadokoro et al.'s map has 31 streets each way, 4 with three lanes and 4 with two.
func TestGridDensity(t *testing.T) {
	g := defaultGrid
	g.Streets.Size, g.Crowd.Density = 1500, 10
	if got, want := len(played(t, opened(t, g, Env{}))[0].Nodes), 10*1.5*4*(4*3+4*2+23); got != int(want) {
		t.Errorf("got %d vehicles, want %v", got, want)
	}
}

func TestSumoGridRefuses(t *testing.T) {
	errand := func(s special) func(*sumoGrid) {
		return func(g *sumoGrid) {
			g.Special = []special{{ID: "a", From: []float64{0, 0}, To: []float64{50, 0}}, s}
		}
	}
	for want, change := range map[string]func(*sumoGrid){
		"size_m: 420":        func(g *sumoGrid) { g.Streets.Size = 420 },
		"spacing_m: 25":      func(g *sumoGrid) { g.Streets.Spacing = 25 },
		"wide_lanes:":        func(g *sumoGrid) { g.Streets.WideLanes = nil },
		"vehicles: 9000":     func(g *sumoGrid) { g.Crowd.Vehicles = 9000 },
		"step:":              func(g *sumoGrid) { g.Step = 1500 * time.Microsecond },
		"special[1].id: S":   errand(special{ID: `x"/><vehicle id="y`}),
		"special[1].id: \"a": errand(special{ID: "a"}),
		"special[1].type":    errand(special{ID: "b", Type: "tank"}),
		"special[1].from_m":  errand(special{ID: "b", From: []float64{1}}),
		"special[1].to_m":    errand(special{ID: "b", From: []float64{1, 1}, To: []float64{2, 2}}),
	} {
		g := defaultSumoGrid
		change(&g)
		if g.Check() == nil || !strings.HasPrefix(g.Check().Error(), want) {
			t.Errorf("got %v, want %q", g.Check(), want)
		}
	}
}

func TestSumoGridKeepsItsTrafficMoving(t *testing.T) {
	testenv.Program(t, "sumo")
	g := defaultSumoGrid
	g.Streets.Size, g.Crowd.Vehicles = 250, 200
	g.Special = []special{{ID: "救急", Type: "emergency", Depart: 10 * time.Second, From: []float64{0, 50}, To: []float64{210, 190}}}
	must(t, g.Check())
	source := opened(t, g, Env{Seed: 1, Duration: 5 * time.Minute})
	all := played(t, source)
	m, _ := source.Info().Map()
	speed := 0.0
	var errand []Node
	for _, s := range all {
		n, driving := nodeOf(s, "救急")
		if driving {
			errand = append(errand, n)
		} else if len(s.Nodes) != 200 {
			t.Fatalf("%d vehicles at %v", len(s.Nodes), s.Time)
		}
		for _, n := range s.Nodes {
			speed += n.Speed / float64(len(s.Nodes)*len(all))
			if slices.ContainsFunc(m.Buildings, func(b []sim.Point) bool { return sim.Box{Min: b[0], Max: b[2]}.Contains(n.Pos) }) {
				t.Fatalf("%+v is indoors", n)
			}
		}
	}
	if traffic := source.(Reporter).Traffic(); math.Abs(speed/sim.KMH-18) > 4 || traffic.Collisions+traffic.Teleports > 0 || traffic.Arrived != 1 {
		t.Fatalf("%.1f km/h, %+v", speed/sim.KMH, traffic)
	}
	if from, to := errand[0], errand[len(errand)-1]; from.Type != "emergency" || from.Pos.Distance(sim.Point{Y: 50}) > 25 || to.Pos.Distance(sim.Point{X: 200, Y: 200}) > 25 {
		t.Errorf("the errand went from %+v to %+v", from, to)
	}
	if short := played(t, opened(t, g, Env{Seed: 1, Duration: 20 * time.Second})); !reflect.DeepEqual(short, all[:41]) {
		t.Error("a shorter run is not the start of a longer one")
	}
}

func TestSumoGridRunsShareTheCache(t *testing.T) {
	testenv.Program(t, "sumo")
	t.Setenv("HOME", t.TempDir())
	t.Setenv("XDG_CACHE_HOME", "")
	g := defaultSumoGrid
	g.Streets.Size, g.Crowd.Vehicles = 50, 40
	var runs errgroup.Group
	sources := make([]Source, 4)
	for i := range sources[1:] {
		runs.Go(func() (err error) {
			sources[i+1], err = g.Open(t.Context(), Env{Seed: uint64(i + 1), Duration: time.Second})
			return err
		})
	}
	must(t, runs.Wait())
	sources[0] = opened(t, g, Env{Seed: 1, Duration: time.Second})
	var traffic [][]Snapshot
	for _, source := range sources {
		traffic = append(traffic, played(t, source))
		must(t, source.Close())
	}
	cache, _ := os.UserCacheDir()
	if files, _ := filepath.Glob(filepath.Join(cache, "v2xbridge", "sumo", "*")); len(files) != 1 {
		t.Errorf("the cache holds %q", files)
	}
	if !reflect.DeepEqual(traffic[0], traffic[1]) || reflect.DeepEqual(traffic[1], traffic[2]) {
		t.Error("the traffic does not follow the seed alone")
	}
}

// BenchmarkLiveSumo compares steps of the 8,000-vehicle grid with those of a
// SUMO that is asked for nothing. The two take turns, to share the machine's moods.
func BenchmarkLiveSumo(b *testing.B) {
	program, dir := testenv.Program(b, "sumo"), b.TempDir()
	g := defaultSumoGrid
	g.Streets.Size, g.Crowd.Vehicles, g.Step = 1500, 8000, 100*time.Millisecond
	env := Env{Seed: 1, Duration: time.Minute}
	_, err := writeGenerated(b.Context(), env, dir, g.Session, g)
	must(b, err)
	alone, err := traci.Start(b.Context(), program, "-c", filepath.Join(dir, "grid.sumocfg"), "-X", "never", "--step-length", "0.1")
	must(b, err)
	defer alone.Close()
	source := opened(b, g, env).(*live)
	_, err = alone.Step(0)
	must(b, errors.Join(err, source.await()))
	var ratios []float64
	for b.Loop() {
		began := time.Now()
		_, err := alone.Step(0)
		half := time.Now()
		source.setOff()
		must(b, errors.Join(err, source.await()))
		ratios = append(ratios, float64(time.Since(half))/float64(half.Sub(began)))
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "times-SUMO-alone")
}

func TestSumoGridWithAnySpacing(t *testing.T) {
	testenv.Program(t, "sumo")
	for _, c := range []struct{ spacing, wideEvery float64 }{{200, 200}, {400, 200}, {100, 50}, {80, 200}} {
		g := defaultSumoGrid
		g.Streets.Spacing, g.Streets.WideEvery, g.Crowd.Vehicles = c.spacing, c.wideEvery, 20
		must(t, g.Check())
		all := played(t, opened(t, g, Env{Seed: 1, Duration: time.Minute}))
		if last := all[len(all)-1]; last.Time != time.Minute || len(last.Nodes) != 20 {
			t.Errorf("%+v: %d vehicles at %v", c, len(last.Nodes), last.Time)
		}
	}
}
