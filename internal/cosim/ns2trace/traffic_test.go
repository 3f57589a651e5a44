package ns2trace

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/results"
)

// runRouting returns the trace of routing.tcl, and the counts of its agents by flow and column.
func runRouting(t *testing.T, routing, format, layers string) (trace string, counts map[[2]string]float64) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "routing.tr")
	out, err := exec.Command(testenv.Program(t, "ns"), "testdata/routing.tcl", routing, format, layers, path).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	counts = map[[2]string]float64{}
	for _, m := range regexp.MustCompile(`count (\S+) (\S+) (\S+)`).FindAllStringSubmatch(string(out), -1) {
		if counts[[2]string{m[1], m[2]}], err = strconv.ParseFloat(m[3], 64); err != nil {
			t.Fatal(err)
		}
	}
	if len(counts) < 12 {
		t.Fatalf("the script printed\n%s", out)
	}
	return string(text), counts
}

func mustMeasure(t *testing.T, trace, layer string) *results.Run {
	t.Helper()
	run, err := measure(t, trace, Options{Layer: layer})
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func checkNear(t *testing.T, name any, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%v is %v, want %v", name, got, want)
	}
}

func hasNote(run *results.Run, part string) bool {
	return slices.ContainsFunc(run.Summary.Notes, func(note string) bool { return strings.Contains(note, part) })
}

func TestFlowsAreWhatTheAgentsCount(t *testing.T) {
	for _, routing := range []string{"AODV", "AOMDV", "DSDV", "DSR"} {
		for _, format := range []string{"old", "new"} {
			t.Run(routing+"-"+format, func(t *testing.T) {
				trace, counts := runRouting(t, routing, format, "AGT RTR")
				run := mustMeasure(t, trace, "")
				for key, want := range counts {
					checkNear(t, key, testenv.FlowCell(run, key[0], key[1]), want, 1e-5)
				}
				for flow, hops := range map[string]float64{"0-4-udp": 4, "5-4-udp": 1, "5-3-udp": 2, "3-0-tcp": 3} {
					checkNear(t, "the hops of "+flow, testenv.FlowCell(run, flow, "hops_mean"), hops, 0.1) // a few take a detour
				}
				routed := regexp.MustCompile(`(?m)^[sf] .* RTR .* (AODV|AOMDV|DSR|message) `).FindAllString(trace, -1)
				checkNear(t, "routing_packets", run.Summary.Metrics["routing_packets"], float64(len(routed)), 0)
				checkNear(t, "flow_count", run.Summary.Metrics["flow_count"], 5, 0)
			})
		}
	}
}

var ids = regexp.MustCompile(`( (AGT|RTR|MAC|IFQ) +[-A-Z]+ | -Ii )\d+ `)

func TestFlowsWithoutIds(t *testing.T) {
	for _, routing := range []string{"AODV", "DSR"} {
		trace, counts := runRouting(t, routing, "old", "AGT RTR")
		run := mustMeasure(t, ids.ReplaceAllString(trace, "${1}0 "), "")
		for key, want := range counts {
			if key[1] != "delay_mean_ms" || counts[[2]string{key[0], "received"}] == counts[[2]string{key[0], "sent"}] {
				checkNear(t, fmt.Sprint(routing, key), testenv.FlowCell(run, key[0], key[1]), want, 1e-5)
			}
		}
		if !hasNote(run, "estimates") {
			t.Errorf("%s: the notes are %q", routing, run.Summary.Notes)
		}
	}
}

// The MAC's lines say which packets crossed a link, and whether they were broadcast.
func TestEveryLayerCountsWhatCrossedALink(t *testing.T) {
	for _, routing := range []string{"AODV", "DSDV", "DSR"} {
		old, _ := runRouting(t, routing, "old", "AGT RTR MAC")
		count := map[string]float64{}
		for line := range strings.Lines(old) {
			if f := strings.Fields(line); len(f) > 11 && f[3] == "MAC" && f[11] == "800]" {
				count[f[0]+map[bool]string{true: " broadcast", false: " unicast"}[f[9] == "ffffffff"]]++
			}
		}
		newer, _ := runRouting(t, routing, "new", "AGT RTR MAC")
		noAgents, _ := runRouting(t, routing, "old", "RTR MAC")
		for name, trace := range map[string]string{"old": old, "new": newer, "no agents": noAgents, "no ids": ids.ReplaceAllString(old, "${1}0 ")} {
			for _, layer := range []string{"RTR", "MAC"} {
				t.Run(routing+"-"+name+"-"+layer, func(t *testing.T) {
					run := mustMeasure(t, trace, layer)
					m := run.Summary.Metrics
					receptions := (m["nodes"] - 1) * m["messages"] * m["pdr"]
					if byDistance := run.Table("pdr"); byDistance != nil {
						receptions = floats.Sum(byDistance.Numbers("received"))
					}
					checkNear(t, "unicast_delivered", m["unicast_delivered"], count["r unicast"], 0)
					checkNear(t, "frames_received", m["frames_received"], count["r unicast"]+count["r broadcast"], 0)
					checkNear(t, "broadcasts", m["messages"], count["s broadcast"], 0)
					checkNear(t, "their receptions", receptions, count["r broadcast"], 1e-6)
					if layer == "MAC" {
						checkNear(t, "unicast_sent", m["unicast_sent"], count["s unicast"], 0)
					}
				})
			}
		}
	}
}

func TestRoutersAloneDoNotShowLastHops(t *testing.T) {
	for _, routing := range []string{"AODV", "DSR"} {
		trace, _ := runRouting(t, routing, "old", "RTR")
		run := mustMeasure(t, trace, "")
		if m := run.Summary.Metrics; m["unicast_delivery_ratio"] < 0.9 || m["routing_packets"] == 0 || run.Table("flows") != nil {
			t.Errorf("%s: the metrics are %v", routing, m)
		}
		if !hasNote(run, "-agentTrace ON") || hasNote(run, "last hops") == (routing == "DSR") {
			t.Errorf("%s: the notes are %q", routing, run.Summary.Notes)
		}
	}
}

func TestRoutingPacketsThatShareAnId(t *testing.T) {
	// Two requests and a reply wait in one queue.
	const first, second, reply = ` ------- [0:255 -1:255 30 0] [0x2 1 1 [4 0] [0 4]] (REQUEST)`,
		` ------- [0:255 -1:255 30 0] [0x2 1 2 [5 0] [0 6]] (REQUEST)`, ` ------- [0:255 2:255 30 2] [0x4 1 [0 4] 10.0] (REPLY)`
	m := mustMeasure(t, strings.Join([]string{
		"s 1.0 _0_ RTR --- 0 AODV 48 [0 0 0 0]" + first,
		"s 1.1 _0_ RTR --- 0 AODV 48 [0 0 0 0]" + second,
		"s 1.2 _0_ RTR --- 0 AODV 44 [0 0 0 0]" + reply,
		"r 1.3 _1_ RTR --- 0 AODV 48 [0 ffffffff 0 800]" + first,
		"D 1.4 _2_ MAC COL 0 AODV 48 [0 ffffffff 0 800]" + second,
	}, "\n"), "").Summary.Metrics
	for name, want := range map[string]float64{"unicast_delivered": 0, "pdr": 0.25, "latency_mean_ms": 300, "routing_bytes": 140} {
		checkNear(t, name, m[name], want, 1e-9)
	}
}

func TestWiredDestinationsAreLeftOut(t *testing.T) {
	run := mustMeasure(t, `s 1.0 _3_ AGT --- 1 cbr 100 [0 0 0 0] ------- [4194305:0 0:0 32 0] [0] 0 0
s 1.0 _3_ AGT --- 2 cbr 100 [0 0 0 0] ------- [4194305:1 4194306:0 32 0] [0] 0 0
r 1.1 1 0 cbr 120 ------- 0 1.0.1.0 0.0.0.0 0 1
r 1.2 _4_ AGT --- 2 cbr 120 [13a 2 1 800] ------- [4194305:1 4194306:0 32 4194306] [0] 1 0
`, "")
	if m := run.Summary.Metrics; m["flow_delivery"] != 1 || m["unicast_delivery_ratio"] != 1 || testenv.FlowCell(run, "3-4-udp", "sent") != 1 || !hasNote(run, "wired") {
		t.Errorf("the summary is %v", run.Summary)
	}
}
