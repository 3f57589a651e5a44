package trace

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", program, err, out)
	}
	return string(out)
}

// replayer gives the output of a real simulator for a movement file.
type replayer func(t *testing.T, path string, nodes int, size sim.Point, times []string) string

func ns2Replayer(t *testing.T) replayer {
	ns := testenv.Program(t, "ns")
	return func(t *testing.T, path string, nodes int, size sim.Point, times []string) string {
		return run(t, ns, append([]string{"testdata/replay.tcl", path, strconv.Itoa(nodes), fmt.Sprint(size.X), fmt.Sprint(size.Y)}, times...)...)
	}
}

func ns3Replayer(t *testing.T) replayer {
	if _, err := os.Stat("/usr/include/ns3/ns2-mobility-helper.h"); err != nil {
		testenv.Missing(t, "libns3-dev")
	}
	program := filepath.Join(t.TempDir(), "replay")
	run(t, testenv.Program(t, "g++"), "-std=c++20", "testdata/replay.cc", "-o", program, "-lns3-mobility", "-lns3-network", "-lns3-core")
	return func(t *testing.T, path string, nodes int, _ sim.Point, times []string) string {
		return run(t, program, append([]string{path, strconv.Itoa(nodes)}, times...)...)
	}
}

// compare returns the greatest distance between a simulator's nodes and ours.
func (r replayer) compare(t *testing.T, path string, ours played, ids []string, shift, size sim.Point) (worst float64) {
	var times []string
	end := ours.snapshots[len(ours.snapshots)-1].Time
	for i := range 200 {
		times = append(times, formatSeconds((end * sim.Time(i) / 200).Round(10*time.Millisecond)))
	}
	compared := 0
	for line := range strings.Lines(r(t, path, len(ids), size, times)) {
		var seconds float64
		var node int
		var theirs sim.Point
		if _, err := fmt.Sscanf(line, "at %g %d %g %g", &seconds, &node, &theirs.X, &theirs.Y); err == nil {
			if at, live := ours.at(ids[node], sim.Seconds(seconds)); live {
				worst, compared = max(worst, at.Add(shift).Distance(theirs)), compared+1
			}
		}
	}
	if compared < 200 {
		t.Fatalf("only %d positions to compare", compared)
	}
	return worst
}

// roundabout has nodes that speed up round circles about the origin, stand, jump,
// come late, leave and return, at uneven steps.
func roundabout() (p played) {
	for step := range 100 {
		s := traffic.Snapshot{Time: sim.Time(step)*400*time.Millisecond + sim.Time(step%3)*100*time.Millisecond}
		for i, id := range []string{"steady", "stands", "jumps", "a \"gap\" [exit 1]\\", "late\n$x"} {
			turn := float64(step * step / 10)
			switch {
			case i == 1:
				turn = float64(step / 10)
			case i == 2:
				turn += float64(step / 20 * 90)
			case i == 3 && step/10%2 == 1, i == 4 && step < 30:
				continue
			}
			s.Nodes = append(s.Nodes, traffic.Node{ID: id, Pos: sim.Direction(turn).Scale(float64(100 + 50*i)), Jumped: i == 2 && step > 0 && step%20 == 0})
		}
		p.snapshots = append(p.snapshots, s)
	}
	return p
}

func TestRealSimulators(t *testing.T) {
	for name, newReplayer := range map[string]func(*testing.T) replayer{"ns-2": ns2Replayer, "ns-3": ns3Replayer} {
		t.Run(name, func(t *testing.T) {
			r := newReplayer(t)
			t.Run("replays our export without lag", func(t *testing.T) {
				path, ours := filepath.Join(t.TempDir(), "moves.tcl"), roundabout()
				_, err := Write(t.Context(), ours.open, Output{Path: path})
				must(t, err)
				text, err := os.ReadFile(path)
				must(t, err)
				var shift, size sim.Point
				_, err = fmt.Sscanf(string(text), ns2Header+"\n# 5 nodes, on a topography of %g by %g m", &shift.X, &shift.Y, new(string), &size.X, &size.Y)
				must(t, err)
				var ids []string
				for _, n := range ours.snapshots[80].Nodes {
					ids = append(ids, n.ID)
				}
				worst := r.compare(t, path, ours, ids, shift, size)
				t.Logf("within %.2g m", worst)
				if worst > 0.001 {
					t.Fail()
				}
			})
			for file, nodes := range map[string]int{"ns3-bonnmotion.ns_movements": 1, "ns3-default.ns_movements": 2, "setdest-scen-3-test": 3} {
				t.Run("agrees on "+file, func(t *testing.T) {
					path := testenv.Shared(t, "inputs/ns2-mobility/"+file)
					ours := mustPlay(t, path, Options{MinStep: time.Microsecond})
					worst := r.compare(t, path, ours, []string{"0", "1", "2"}[:nodes], sim.Point{}, sim.Point{X: 1000, Y: 1000})
					t.Logf("within %.2g m", worst)
					if worst > 0.001 || math.IsNaN(worst) {
						t.Fail()
					}
				})
			}
		})
	}
}
