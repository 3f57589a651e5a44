package adapters

import (
	"context"
	"encoding/xml"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/floats"

	"github.com/v2xbridge/v2xbridge/adapters/ns2"
	"github.com/v2xbridge/v2xbridge/adapters/ns3"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/cosim/lockstep"
	"github.com/v2xbridge/v2xbridge/internal/cosim/mirror"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/stack"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// tolerances are the points by which each simulator may differ, beyond sampling error.
var tolerances = map[string]float64{"ns3": 1, "ns2": 3}

// causeTolerance is the points by which ns-3's share of a cause of loss may differ, sampling error included.
// The widest gap is that of "old queue", 3 points.
const causeTolerance = 4

const moving = "testdata/moving.yaml"

var light = testenv.Root("testdata/reference/highway-light.yaml")

// load returns a scenario on a simulator, which must be installed.
func load(t testing.TB, network, name string, sets ...string) *scenario.Scenario {
	t.Helper()
	if find := map[string]func(context.Context) (string, error){"ns3": ns3.Find, "ns2": ns2.Find}[network]; find != nil {
		if _, err := find(t.Context()); err != nil {
			testenv.Missing(t, network)
		}
	}
	if name == moving || name == "downtown" {
		testenv.Program(t, "sumo")
	}
	s, err := scenario.Load(name, append([]string{"network.model=" + network}, sets...)...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func run(t testing.TB, s *scenario.Scenario, observers ...engine.Observer) *results.Run {
	t.Helper()
	outcome, err := stack.Run(t.Context(), s, engine.Options{Threads: 1, Observers: observers})
	if err != nil {
		t.Fatal(err)
	}
	return outcome.Run
}

func onBoth(t *testing.T, test func(t *testing.T, network string)) {
	for _, network := range []string{"ns3", "ns2"} {
		t.Run(network, func(t *testing.T) { test(t, network) })
	}
}

// stepper is an engine.Observer of every node at every step.
type stepper func(engine.Step)

func (stepper) Start(engine.Start) error { return nil }
func (s stepper) Step(step engine.Step)  { s(step) }
func (stepper) End(*results.Run)         {}
func (stepper) WantsNodes(sim.Time) bool { return true }

func TestMirrorAgrees(t *testing.T) {
	if testing.Short() {
		t.Skip("it spends its time in other programs")
	}
	// A crowd in which every setting shows, on a road as long as two ranges.
	crowd := func(sets ...string) []string {
		return append([]string{
			"mobility.vehicles=30", "mobility.length_m=400", "mobility.speed_kmh=0", "duration=500ms", "results.bin_m=100",
			"radio.fading.model=none", "beacon.bytes=800", "beacon.period.every=40ms",
		}, sets...)
	}
	// A loaded road of several ranges, on which most losses come from hidden senders.
	hidden := func(sets ...string) []string {
		return append([]string{
			"mobility.vehicles=60", "mobility.length_m=1000", "duration=500ms", "results.bin_m=100", "beacon.bytes=400", "beacon.period.every=25ms",
		}, sets...)
	}
	for _, c := range []struct {
		name, scenario string
		sets           []string
		only           string
	}{
		{name: "fixed", scenario: light},
		{name: "fixed with controllers", scenario: light, sets: []string{"beacon.power.model=cycle", "beacon.period.model=asv3", "beacon.bytes=4000", "radio.rate_mbps=3", "duration=4s"}},
		{name: "SUMO with controllers", scenario: moving},
		{name: "log-normal", scenario: "highway", sets: crowd("radio.fading.model=log-normal", "radio.sensitivity_dbm=-78", "radio.rate_mbps=9", "beacon.bytes=200")},
		{name: "disk", scenario: "highway", sets: crowd("radio.propagation={model: disk, range_m: 150}", "radio.reception.model=collision")},
		{name: "two slopes and noise", scenario: "highway", sets: crowd("radio.propagation.model=p1411", "radio.noise_dbm=-78", "radio.reception.model=threshold", "beacon.bytes=100")},
		{name: "full queue", scenario: "highway", sets: crowd("beacon.period.every=10ms", "mac.queue_frames=3", "mac.cw_min=63", "radio.rate_mbps=3")},
		{name: "old queue", scenario: "highway", sets: crowd("beacon.period.every=10ms", "mac.queue_lifetime=30ms", "mac.slot=20us")},
		{name: "expiry during the backoff", scenario: "highway", sets: crowd("mac.queue_lifetime=500us", "duration=200ms")},
		{name: "capture", scenario: "highway", sets: hidden("radio.capture_db=5")},
		{name: "two-ray", scenario: "highway", sets: hidden("radio.propagation=two-ray", "duration=1s"), only: "ns3"},
		{name: "3 Mb per second", scenario: "highway", sets: hidden("radio.rate_mbps=3"), only: "ns2"},
		{name: "12 Mb per second", scenario: "highway", sets: hidden("radio.rate_mbps=12"), only: "ns2"},
		{name: "trucks and shadowing", scenario: "highway", sets: hidden("radio.preset=highway", "mobility.vehicles=40"), only: "ns3"},
		{name: "beams on two channels", scenario: "highway", sets: crowd("radio.antenna.beam_deg=90", "groups=[{name: apart, share: 0.4, radio: {channel: 172}}]"), only: "ns3"},
		{name: "a sensitivity for the rate", scenario: "highway", sets: crowd("radio.reception={model: threshold, rates: [{rate_mbps: 6, sensitivity_dbm: -76}]}"), only: "ns3"},
		{name: "buildings", scenario: "downtown", sets: []string{"mobility.vehicles=50", "mobility.size_m=300", "mobility.warm_up=5s", "duration=500ms", "results.bin_m=100"}, only: "ns3"},
		{name: "locking on noise", scenario: "highway", sets: hidden("radio.preset=veins", "mobility.length_m=2500", "results.range_m=700"), only: "ns3"},
		{name: "a group that yields", scenario: "highway", sets: crowd("beacon.period.every=20ms", "groups=[{share: 0.5, mac: {qos: true, cw_min: 255, queue_frames: 1}}]"), only: "ns3"},
		{name: "stale beacons", scenario: "highway", sets: crowd("beacon.period.every=10ms", "mac.cw_min=127", "mac.replace_stale=true"), only: "ns3"},
		{name: "error table and EDCA", scenario: "highway", sets: crowd("radio.reception.model=table", "mac.qos=true", "beacon.class=voice"), only: "ns3"},
	} {
		t.Run(c.name, func(t *testing.T) {
			onBoth(t, func(t *testing.T, network string) {
				if c.only != "" && c.only != network {
					return
				}
				dir := t.TempDir()
				got, err := mirror.Run(t.Context(), load(t, network, c.scenario, c.sets...), mirror.Options{Seeds: 3, Out: dir})
				if err != nil {
					t.Fatal(err)
				}
				t.Logf("largest gap %.1f ± %.1f, busy %.3f", got.Largest().Gap(), got.Largest().Error, got.BusyRatio)
				if b := got.Worst(); b.Excess() > tolerances[network] {
					t.Errorf("a gap of %.1f points in %+v", b.Gap(), b)
				}
				if busy := got.BusyRatio; math.Abs(busy[1]/busy[0]-1) > 0.1 {
					t.Errorf("busy ratios %v", busy)
				}
				expected, causes := pool(t, dir, "native")
				theirExpected, theirCauses := pool(t, dir, network)
				if !slices.Equal(expected, theirExpected) {
					t.Errorf("the two sides had different traffic: %v and %v", expected, theirExpected)
				}
				if network == "ns3" && !cmp.Equal(causes, theirCauses, cmpopts.EquateApprox(0, causeTolerance)) {
					t.Errorf("the causes of loss are %v natively, and %v", causes, theirCauses)
				}
			})
		})
	}
}

// pool returns the receptions expected in each bin of one side's first seed, and each cause of loss in points over all seeds.
func pool(t *testing.T, dir, side string) (expected []float64, causes map[string]float64) {
	t.Helper()
	seeds := []string{"", "seed-2", "seed-3"}
	causes = map[string]float64{}
	for _, seed := range slices.Backward(seeds) {
		r, err := results.Open(filepath.Join(dir, seed, side))
		if err != nil {
			t.Fatal(err)
		}
		pdr := r.Table("pdr")
		expected = pdr.Numbers("expected")
		for _, column := range pdr.Columns {
			if strings.HasPrefix(column, "lost_") {
				causes[column] += 100 * floats.Sum(pdr.Numbers(column)) / floats.Sum(expected) / float64(len(seeds))
			}
		}
	}
	return expected, causes
}

// A run fails as soon as a simulator has a node more than 1 cm from where the run
// has it, so it remains to compare the run with SUMO's own output.
func TestPositionsAreSUMOs(t *testing.T) {
	onBoth(t, func(t *testing.T, network string) {
		path := filepath.Join(t.TempDir(), "fcd.xml")
		s := load(t, network, moving, "mobility.warm_up=0s", "duration=16s", "mobility.lanes=1", "mobility.step=100ms", "mobility.options=[--fcd-output, '"+path+"']")
		seen := map[sim.Time]map[string]sim.Point{}
		run(t, s, stepper(func(step engine.Step) {
			seen[step.Time] = map[string]sim.Point{}
			for _, n := range step.States {
				seen[step.Time][n.ID] = n.Pos
			}
		}))
		var fcd struct {
			Steps []struct {
				Time     float64 `xml:"time,attr"`
				Vehicles []struct {
					ID string  `xml:"id,attr"`
					X  float64 `xml:"x,attr"`
					Y  float64 `xml:"y,attr"`
				} `xml:"vehicle"`
			} `xml:"timestep"`
		}
		text, err := os.ReadFile(path)
		if err = errors.Join(err, xml.Unmarshal(text, &fcd)); err != nil {
			t.Fatal(err)
		}
		compared, all := 0, map[string]bool{}
		for _, step := range fcd.Steps {
			for _, v := range step.Vehicles {
				if at, ok := seen[sim.Seconds(step.Time)][v.ID]; ok {
					compared, all[v.ID] = compared+1, true
					if at.Distance(sim.Point{X: v.X, Y: v.Y}) > 0.01 {
						t.Fatalf("at %v s SUMO has %+v, and the run has it at %v", step.Time, v, at)
					}
				}
			}
		}
		last := seen[*s.Duration]
		if compared < 500 || len(all) <= len(last)-2 || last["roadside.1"] != (sim.Point{X: 250, Y: -15}) {
			t.Errorf("compared %d positions of %d vehicles; at the end there were %v", compared, len(all), last)
		}
	})
}

func TestSameSeedSameResults(t *testing.T) {
	onBoth(t, func(t *testing.T, network string) {
		s := load(t, network, "highway", "mobility.vehicles=40", "mobility.length_m=500", "duration=300ms")
		first, second := run(t, s), run(t, s)
		if diff := cmp.Diff(first, second, cmpopts.EquateNaNs()); diff != "" {
			t.Error(diff)
		}
	})
}

func TestTheScopeSaysWhoseEachModelIs(t *testing.T) {
	for _, c := range []struct {
		network, set, part string
		theirs             bool
	}{
		{"ns3", "seed=1", "fading", true},
		{"ns3", "seed=1", "the error model", true},
		{"ns3", "seed=1", "path loss", false},
		{"ns3", "radio.reception.model=table", "the error model", false},
		{"ns3", "radio.preset=highway", "geometry (buildings, vehicles, shadowing)", false},
		{"ns3", "radio.capture_db=5", "the rule of capture", false},
		{"ns2", "radio.capture_db=5", "capture", true},
		{"ns2", "seed=1", "the error model", false},
	} {
		s := load(t, c.network, "highway", c.set)
		scope := s.Network.(lockstep.Scoped).Scope(s.NetworkSettings())
		if slices.Contains(scope.Theirs, c.part) != c.theirs || slices.Contains(scope.Ours, c.part) == c.theirs {
			t.Errorf("%+v: got %+v", c, scope)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ network, set, want string }{
		{"ns3", "mac.model=dtdma", "mac: ns-3 cannot model dtdma"},
		{"ns2", "mac.replace_stale=true", "mac.replace_stale"},
		{"ns2", "groups=[{mac: {cw_min: 63}}]", "groups.0.mac: ns-2 cannot model a group with a MAC of its own"},
		{"ns3", "mac.overhead_bytes=0", "a frame of 20 bytes"},
		{"ns2", "radio.antenna.beam_deg=60", "radio.antenna.beam_deg"},
		{"ns2", "radio.reception={model: threshold, rates: [{rate_mbps: 6, sensitivity_dbm: -80}]}", "radio.reception.rates"},
		{"ns2", "radio.obstacles=[{model: buildings}]", "radio.obstacles: ns-2 cannot model buildings"},
		{"ns2", "groups=[{name: far, radio: {channel: 172}}]", "ns-2 cannot model more than one channel"},
		{"ns2", "radio.propagation.model=star", "radio.propagation: ns-2 cannot model star"},
		{"ns2", "mac.queue_lifetime=50us", "mac.queue_lifetime: ns-2 cannot model a lifetime below a DIFS"},
		{"ns2", "mac.qos=true", "mac.qos: ns-2 cannot model EDCA"},
		{"ns2", "radio={propagation: two-ray, fading: log-normal}", "ns-2 cannot model two-ray"},
	} {
		_, err := scenario.Load("highway", "network.model="+c.network, "beacon.bytes=20", c.set)
		if !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s on %s gave %v, want %q", c.set, c.network, err, c.want)
		}
	}
}

func TestOwnProgramRoutesByAODV(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles an ns-3 program")
	}
	sets := []string{"network.source=ns3/federate/aodv.cc", "mobility.vehicles=12", "mobility.length_m=400", "duration=4s"}
	m := run(t, load(t, "ns3", "highway", append(sets, "beacon.enabled=false")...)).Summary.Metrics
	if m["aodv_delivered_in_1s"] < 0.3 || m["aodv_hops"] < 1.1 {
		t.Errorf("reports did not arrive over several hops: %v", m)
	}
	_, err := stack.Run(t.Context(), load(t, "ns3", "highway", sets...), engine.Options{})
	if err == nil || !strings.Contains(err.Error(), "takes only the mobility") {
		t.Errorf("beacons that nobody carries gave %v", err)
	}
}

func TestMissingInstallation(t *testing.T) {
	for network, set := range map[string]string{"ns3": "network.prefix=", "ns2": "network.program="} {
		place := filepath.Join(t.TempDir(), "nothing")
		_, err := stack.Run(t.Context(), load(t, network, "highway", set+place), engine.Options{})
		if err == nil || !strings.Contains(err.Error(), place) || !strings.Contains(err.Error(), "apt install") {
			t.Errorf("%s: %v", network, err)
		}
	}
}
