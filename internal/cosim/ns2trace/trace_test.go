package ns2trace

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/output/metrics"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

func measure(t *testing.T, text string, o Options) (*results.Run, error) {
	trace, err := Read(t.Context(), strings.NewReader(text), "x.tr")
	if err != nil {
		return nil, err
	}
	o.Metrics = metrics.Defaults()
	return trace.Measure(t.Context(), o)
}

func measureFile(t *testing.T, path string, o Options) *results.Run {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	run, err := measure(t, string(text), o)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func checkDelivery(t *testing.T, run *results.Run, from, expected, received []float64) {
	t.Helper()
	for column, want := range map[string][]float64{"from_m": from, "expected": expected, "received": received} {
		if got := run.Table("pdr").Numbers(column); !slices.Equal(got, want) {
			t.Errorf("%s is %v, want %v", column, got, want)
		}
	}
}

func TestTracesOfTheRealNs2(t *testing.T) {
	ns := testenv.Program(t, "ns")
	for _, format := range []string{"old", "new"} {
		path := filepath.Join(t.TempDir(), "line.tr")
		if out, err := exec.Command(ns, "testdata/line.tcl", format, path).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		for _, layer := range []string{"", "MAC"} {
			t.Run(format+layer, func(t *testing.T) {
				run := measureFile(t, path, Options{Layer: layer})
				checkDelivery(t, run, []float64{100, 200, 250, 350, 650, 750, 850}, []float64{50, 20, 10, 10, 10, 10, 10}, []float64{50, 20, 0, 0, 0, 0, 0})
				if m := run.Summary.Metrics; m["frames_sent"] != 40 || m["frames_received"] != 70 || m["latency_mean_ms"] < 1 || m["latency_mean_ms"] > 3 {
					t.Errorf("metrics %v", m)
				}
			})
		}
	}
}

func TestPublicTraces(t *testing.T) {
	for name, want := range map[string]map[string]float64{
		"old-80211ext-pbc-broadcast": {"nodes": 20, "frames_sent": 101, "frames_received": 1694, "pdr": 1694.0 / (101 * 19)},
		"old-aodv-energy":            {"nodes": 5, "unicast_sent": 107, "unicast_delivered": 88},
		"old-hidden-terminal":        {"nodes": 3, "frames_sent": 8, "frames_received": 0},
	} {
		run := measureFile(t, testenv.Shared(t, "inputs/ns2-trace/"+name+".tr"), Options{})
		for metric, value := range want {
			if got, ok := run.Summary.Metrics[metric]; !ok || got != value {
				t.Errorf("%s: %s is %v, want %v", name, metric, got, value)
			}
		}
		if run.Table("pdr") != nil {
			t.Errorf("%s has no positions, yet a curve by distance", name)
		}
	}
}

const collision = `s 1.0 _0_ MAC  --- 7 PBC 100 [0 ffffffff 0 0] ------- [0:0 -1:0 32 0]
r 1.1 _1_ MAC  --- 7 PBC 100 [0 ffffffff 0 0] ------- [0:0 -1:0 32 0]
D 1.1 _2_ MAC  COL 7 PBC 100 [0 ffffffff 0 0] ------- [0:0 -1:0 32 0]
`

func TestPositionsFromAMovementFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "movement.tcl")
	text := `$node_(0) set X_ 0
$node_(0) set Y_ 0
$node_(1) set X_ 20
$node_(1) set Y_ 0
$node_(2) set X_ 120
$node_(2) set Y_ 0
$node_(3) set X_ 320
$node_(3) set Y_ 0
$ns_ at 0 "$node_(1) setdest 500 0 50"
`
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	source, err := s.Mobility.Open(t.Context(), mobility.Env{})
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close()
	run, err := measure(t, collision, Options{Mobility: source})
	if err != nil {
		t.Fatal(err)
	}
	checkDelivery(t, run, []float64{50, 100, 300}, []float64{1, 1, 1}, []float64{1, 0, 0})
	if got := run.Table("pdr").Numbers("lost_interference_sensed"); !slices.Equal(got, []float64{0, 1, 0}) {
		t.Errorf("collisions %v", got)
	}
}

var bad = map[string]string{
	"":                                      "no line is about a packet",
	"r -t 1 -s 0 -d 1 -p cbr":               "not a wireless trace line",
	"r 1 0 1 cbr 210 ------- 0 0.0 1.0 0 0": "not a wireless trace line",
	collision + "r 1.2 _1_ MAC ---":         "4: the line is cut short",
	collision + collision:                   "the time goes back",
	"s NaN _0_ AGT --- 0 cbr 10":            `"NaN" is not a time`,
	"M 1 0 (1e30, 0, 0), (0, 0), 1":         `"1e30" is not a coordinate`,
}

func TestBadTraces(t *testing.T) {
	for text, want := range bad {
		_, err := measure(t, text, Options{})
		if !errors.Is(err, sim.ErrInput) || !strings.HasPrefix(err.Error(), "x.tr") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

// FuzzTrace checks that any text is refused as bad input, or gives counts that add up.
func FuzzTrace(f *testing.F) {
	for text := range bad {
		f.Add(text)
	}
	f.Add("M 0 0 (1, 2, 0), (90, 2), 5\nM 0 1 (5, 2, 0), (5, 2), 0\nM 0 2 (9, 2, 0), (0, 0), 1\n" + collision)
	f.Add("s 1 0 ( 1.00  2.00) AGT --- 0 cbr 10 [0 0 0 0] ------- [0:0 4194307:0 32 0]\n")
	f.Add("s -t 1 -Hs 0 -Hd -1 -Ni 0 -Nx 1 -Ny 2 -Nz 0 -Ne -1 -Nl AGT -Nw --- -Ma 0 -Md 0 -Ms 0 -Mt 0 -Is 0.0 -Id -1.0 -It cbr -Il 9 -If 0 -Ii 3 -Iv 32\n" +
		"r -t 2 -Hs 1 -Hd -1 -Ni 1 -Nx 9 -Ny 2 -Nz 0 -Ne -1 -Nl AGT -Nw --- -Ma 0 -Md 0 -Ms 0 -Mt 0 -Is 0.0 -Id -1.0 -It cbr -Il 9 -If 0 -Ii 3 -Iv 32\n")
	f.Fuzz(func(t *testing.T, text string) {
		run, err := measure(t, text, Options{})
		if err != nil {
			if !errors.Is(err, sim.ErrInput) {
				t.Fatal(err)
			}
			return
		}
		if weak := run.Table("pdr").Numbers("lost_too_weak"); len(weak) > 0 && slices.Min(weak) < 0 || run.Summary.Metrics["pdr"] > 1 {
			t.Fatalf("more outcomes than receivers: %v", run.Table("pdr"))
		}
	})
}
