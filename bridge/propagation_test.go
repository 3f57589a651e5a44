package bridge_test

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/sim"
)

// The aim is 3 points. These heavy loads miss it by a known amount, which
// docs/propagation.md explains; their bounds keep the gap from growing unseen.
var sepulcreMisses = map[string]float64{
	"60,6,25,23,190":  0.045,
	"120,6,10,23,190": 0.04,
	"120,6,25,23,190": 0.06,
}

// The curves are the simulations of Sepulcre et al., IEEE TVT 71(1), 2022. A row holds
// density, rate, beacon rate, power, bytes, busy ratio, and delivery at every 25 m.
func TestDeliveryAgainstSepulcre(t *testing.T) {
	text, err := os.ReadFile(testenv.Shared(t, "reference/sepulcre-2022.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%d rows, error %v", len(rows), err)
	}
	for _, row := range rows[1:] {
		name := strings.Join(row[:5], ",")
		t.Run(name, func(t *testing.T) {
			number := func(column int) float64 {
				x, err := strconv.ParseFloat(row[column], 64)
				if err != nil {
					t.Fatal(err)
				}
				return x
			}
			delivery, busy := sepulcre(t,
				fmt.Sprint("mobility.vehicles_per_lane_km=", number(0)/4), "radio.rate_mbps="+row[1],
				fmt.Sprintf("beacon.period.every=%gms", 1000/number(2)), "beacon.power.dbm="+row[3], "beacon.bytes="+row[4])
			worst, where, sum := 0.0, 0, 0.0
			for i, got := range delivery {
				gap := got - number(6+i)
				if !(math.Abs(gap) <= cmp.Or(sepulcreMisses[name], 0.03)) {
					t.Errorf("at %v m: delivery %.3f, published %s", 25*i, got, row[6+i])
				}
				sum += math.Abs(gap)
				if math.Abs(gap) > math.Abs(worst) {
					worst, where = gap, 25*i
				}
			}
			t.Logf("mean gap %.1f points, largest %+.1f at %v m; busy ratio %.3f, published %s", 100*sum/float64(len(delivery)), 100*worst, where, busy, row[5])
		})
	}
}

// sepulcre returns delivery within 12.5 m of every 25 m, and the busy ratio, over several seeds.
func sepulcre(t *testing.T, set ...string) (delivery [21]float64, busy float64) {
	const seeds = 8
	var expected [len(delivery)]float64
	for seed := 1; seed <= seeds; seed++ {
		r := run(t, "sepulcre", append(set, fmt.Sprint("seed=", seed))...)
		busy += r.Summary.Metrics["channel_busy_ratio"] / seeds
		pdr := r.Table("pdr")
		for bin := range 2*len(delivery) - 1 {
			expected[(bin+1)/2] += pdr.Numbers("expected")[bin]
			delivery[(bin+1)/2] += pdr.Numbers("received")[bin]
		}
	}
	for i := range delivery {
		delivery[i] /= expected[i]
	}
	return delivery, busy
}

func TestErlangensBuildingsCutDelivery(t *testing.T) {
	testenv.Program(t, "sumo")
	city := testenv.Shared(t, "inputs/scenarios/erlangen/erlangen.sumo.cfg")
	delivery := func(obstacles string) []float64 {
		return run(t, city, "duration=120s", "radio.propagation=free-space", "radio.obstacles="+obstacles,
			"results.bin_m=50", "results.range_m=400").Table("pdr").Numbers("pdr")
	}
	open, built := delivery("[]"), delivery("[{model: buildings}]")
	t.Logf("by 50 m, in the open: %.2f; with buildings: %.2f", open, built)
	if last := len(open) - 1; !(built[0] > 0.98 && open[last] > 0.9 && built[last] < open[last]-0.25) {
		t.Error("buildings should spare close neighbours, and cut far links by more than 25 points")
	}
}

// Each case has a pair that the model parts, and a pair as far apart that it does not.
func TestGeometryDecidesWhoHears(t *testing.T) {
	const ahead, corner = "a,-125,0,car,90\nb,50,0,car,90", "a,-125,0,car,90\nb,0,125,car,0"
	for name, c := range map[string]struct{ set, heard, unheard string }{
		"star":     {"radio.propagation=star", ahead, corner},
		"p1411":    {"radio.propagation={model: p1411, streets: grid}", ahead, corner},
		"tr37885":  {"radio.propagation={model: tr37885, environment: urban, shadowing: false, vehicle_blocking: false}", ahead, corner},
		"vehicles": {"radio.obstacles=[{model: vehicles}]", ahead + "\nc,0,4,truck,90", ahead + "\nc,0,0,truck,90"},
	} {
		for nodes, want := range map[string]float64{c.heard: 1, c.unheard: 0} {
			file := filepath.Join(t.TempDir(), "nodes.csv")
			if err := os.WriteFile(file, []byte("id,x,y,type,heading\n"+nodes+"\n"), 0o600); err != nil {
				t.Fatal(err)
			}
			pdr := run(t, "highway", "duration=1s", "mobility=fixed", "mobility.file="+file, "mobility.coordinates=metres",
				"radio.fading=none", "results.bin_m=150", c.set).Table("pdr").Numbers("pdr")
			if got := pdr[len(pdr)-1]; got != want {
				t.Errorf("%s with nodes %q: delivery %v, want %v", name, nodes, got, want)
			}
		}
	}
}

// spy is an obstacle without a loss, which notes the fans that it is given. Each worker has its own.
type spy struct{}

var spiedFans sync.Map

func (s spy) Place(propagation.Site) (propagation.Shadow, error) { return s, nil }

func (spy) Attenuate(f *propagation.Fan) {
	spiedFans.LoadOrStore(f, true)
	runtime.Gosched() // lets a helper in, also on a busy machine
}

func init() {
	if err := bridge.Register(sim.Model[propagation.Obstacle]{Name: "test-spy", Defaults: spy{}}); err != nil {
		panic(err)
	}
}

func TestShadowsGiveTheSameResultsOnAnyThreads(t *testing.T) {
	for _, model := range []string{"star", "{model: p1411, streets: map}", "{model: tr37885, environment: urban}"} {
		s, err := bridge.Load("highway", "duration=500ms", "mobility=grid", "mobility.vehicles=500", "radio.propagation="+model,
			"radio.obstacles=[{model: buildings, wall_db: 1}, {model: vehicles, min_height_m: 1}, test-spy]")
		if err != nil {
			t.Fatal(err)
		}
		var tables [2]strings.Builder
		for i, threads := range []int{1, 3} {
			spiedFans.Clear()
			r, err := s.Run(t.Context(), bridge.Options{Threads: threads})
			if err != nil {
				t.Fatal(err)
			}
			workers := 0
			for range spiedFans.Range {
				workers++
			}
			if (workers > 1) != (threads > 1) {
				t.Errorf("%s: %d workers with %d threads", model, workers, threads)
			}
			if err := r.Table("pdr").WriteCSV(&tables[i]); err != nil || r.Summary.Metrics["frames_received"] == 0 {
				t.Fatalf("%s: nothing was received, or the error %v", model, err)
			}
		}
		if tables[0].String() != tables[1].String() {
			t.Errorf("%s: one thread gives\n%s\nand three give\n%s", model, &tables[0], &tables[1])
		}
	}
}
