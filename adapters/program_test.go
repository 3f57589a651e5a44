package adapters

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/v2xbridge/v2xbridge/adapters/ns3"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// probed is a run of testdata/probe.
type probed struct {
	*results.Run
	m                 map[string]float64
	printed, warnings string
	frames            frameEnds
	err               error
}

// frameEnds notes when the last frame ended that carried a message of each size.
type frameEnds map[int]sim.Time

func (frameEnds) Start(engine.Start) error { return nil }
func (frameEnds) Step(engine.Step)         {}
func (frameEnds) End(*results.Run)         {}
func (ends frameEnds) Frame(f engine.Frame) {
	if f.Packet != nil && !f.Dropped {
		ends[f.Packet.Bytes] = f.End
	}
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// row returns a file of nodes that stand on the x axis.
func row(t *testing.T, xs ...float64) string {
	text := "id,x,y\n"
	for i, x := range xs {
		text += fmt.Sprintf("n%d,%v,0\n", i, x)
	}
	return write(t, filepath.Join(t.TempDir(), "row.csv"), text)
}

// passing returns a trace in which a is there from 0 to 1 s, b from 0 to 4 s, and c from 2 to 4 s.
func passing(t *testing.T) string {
	text := "time,id,x,y\n"
	for tenth := range 41 {
		for _, v := range []struct {
			id       string
			from, to int
			x        float64
		}{{"a", 0, 10, 0}, {"b", 0, 40, 10}, {"c", 20, 40, 5}} {
			if tenth >= v.from && tenth <= v.to {
				text += fmt.Sprintf("%v,%s,%v,0\n", float64(tenth)/10, v.id, v.x+float64(tenth)/10)
			}
		}
	}
	return write(t, filepath.Join(t.TempDir(), "passing.csv"), text)
}

var probeFolder = testenv.Root("adapters/testdata/probe")

func loadProbe(t *testing.T, name, args string, sets ...string) *scenario.Scenario {
	t.Helper()
	if testing.Short() {
		t.Skip("it compiles an ns-3 program")
	}
	if _, err := ns3.Find(t.Context()); err != nil {
		testenv.Missing(t, "ns3")
	}
	program := []string{"beacon.enabled=false", "program.file=" + probeFolder, "program.args=[" + strings.ReplaceAll(args, " ", ",") + "]"}
	s, err := scenario.Load(name, append(program, sets...)...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func tryProbe(t *testing.T, name, args string, sets ...string) *probed {
	t.Helper()
	p := &probed{frames: frameEnds{}}
	result, err := job.Run(t.Context(), loadProbe(t, name, args, sets...), job.Options{NoFolder: true, Options: engine.Options{
		Threads: 1, Observers: []engine.Observer{p.frames},
		Warn:    func(text string) { p.warnings += text + "\n" },
		Program: engine.ProgramOptions{Print: func(line string) { p.printed += line + "\n" }},
	}})
	p.err = err
	if result != nil {
		p.Run, p.m = result.Run, result.Summary.Metrics
	}
	return p
}

func probe(t *testing.T, name, args string, sets ...string) *probed {
	t.Helper()
	p := tryProbe(t, name, args, sets...)
	if p.err != nil {
		t.Fatal(p.err)
	}
	return p
}

// rows returns some columns of a table, a row a text.
func (p *probed) rows(table string, columns ...string) (rows []string) {
	all := p.Table(table)
	if all == nil {
		return nil
	}
	for _, r := range all.Rows {
		var cells []string
		for _, c := range columns {
			cells = append(cells, fmt.Sprint(r[slices.Index(all.Columns, c)]))
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return rows
}

func expect[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-6), cmpopts.EquateNaNs()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestProgramSendsOverEveryMAC(t *testing.T) {
	for _, mac := range []string{"csma", "dtdma", "t109", "busy-coll", "lte-v2x", "nr-v2x"} {
		t.Run(mac, func(t *testing.T) {
			p := probe(t, row(t, 0, 30, 60, 20_000), "--mode=frames", "mac="+mac)
			got := slices.DeleteFunc(p.rows("received", "bytes", "node"), func(r string) bool { return strings.HasPrefix(r, "64") })
			expect(t, "receptions", got, []string{"61 n1", "61 n2", "62 n1"})
			expect(t, "overheard", p.m["overheard"], 3) // n2 hears the one for n1, and both hear the one for n3
			at := p.Table("received").Numbers("ns")
			if !strings.HasSuffix(mac, "-v2x") { // a sidelink may send a packet twice
				expect(t, "times", at[:3], []float64{float64(p.frames[61]), float64(p.frames[61]), float64(p.frames[62])})
			}
			if mac == "csma" {
				expect(t, "failed", p.m["failed_bytes"], 63)
			} else if !slices.ContainsFunc(p.Summary.Notes, func(n string) bool { return strings.Contains(n, "acknowledges no unicast") }) {
				t.Errorf("the notes are %q", p.Summary.Notes)
			}
		})
	}
}

func TestProgramFeelsAFullQueue(t *testing.T) {
	p := probe(t, row(t, 0, 30, 60, 20_000), "--mode=frames", "mac.queue_frames=7")
	expect(t, "taken, dropped, received", []float64{p.m["taken"], p.m["messages_dropped"], float64(len(p.Table("received").Rows))}, []float64{7, 0, 3 + 2*7})
}

func TestProgramRoutesOverThreeHops(t *testing.T) {
	for _, routing := range []string{"aodv", "olsr", "dsdv", "dsr"} {
		t.Run(routing, func(t *testing.T) {
			p := probe(t, row(t, 0, 180, 360, 540), "--mode="+routing)
			if routing == "dsr" {
				if p.m["udp_bytes"] < 2500 || !strings.Contains(p.warnings, "DSR") {
					t.Errorf("%v bytes came, and the warnings are %q", p.m["udp_bytes"], p.warnings)
				}
				return
			}
			flows := p.Table("flows")
			udp := slices.Index(p.rows("flows", "protocol", "destination"), "udp 10.0.0.4")
			cell := func(column string) float64 { return flows.Numbers(column)[udp] }
			if cell("received") < 10 || p.m["routing_packets"] < 10 {
				t.Errorf("%v packets came, with %v for routing", cell("received"), p.m["routing_packets"])
			}
			expect(t, "sent, hops, TCP's bytes", []float64{cell("sent"), cell("hops_mean"), p.m["tcp_bytes"]}, []float64{30, 3, 10_000})
			expect(t, "against the sink and FlowMonitor", []float64{cell("received_bytes"), cell("received"), cell("received") * cell("delay_mean_ms")},
				[]float64{p.m["udp_bytes"], p.m["monitor_received"], p.m["monitor_delay_ms"]})
			if kinds := p.rows("flows", "protocol", "destination"); !slices.Contains(kinds, "tcp 10.0.0.4") || !slices.Contains(kinds, "tcp-ack 10.0.0.1") {
				t.Errorf("the flows are %q", kinds)
			}
		})
	}
}

func TestProgramRoutesBesideBeacons(t *testing.T) {
	for _, mac := range []string{"csma", "nr-v2x"} {
		p := probe(t, row(t, 0, 100, 200, 300), "--mode=olsr", "mac="+mac, "beacon.enabled=true")
		if p.m["udp_bytes"] < 1500 || p.m["tcp_bytes"] != 10_000 || p.m["messages"] < 4*450+100 {
			t.Errorf("%s: %v and %v bytes came, in %v messages", mac, p.m["udp_bytes"], p.m["tcp_bytes"], p.m["messages"])
		}
	}
}

func TestProgramsNodesFollowTheVehicles(t *testing.T) {
	for _, mode := range []string{"wifi", "wifi-loss"} {
		p := probe(t, passing(t), "--nodes=4 --stop=3.5 --mode="+mode)
		expect(t, "joined", p.rows("joined", "time_s", "node", "own", "x", "z"), []string{"0 a 0 0 1.5", "0 b 1 10 1.5", "2 c 2 7 1.5"})
		expect(t, "left", p.rows("left", "time_s", "node"), []string{"1.1 a"})
		links := slices.Compact(slices.Sorted(slices.Values(p.rows("received", "bytes", "node"))))
		expect(t, "who heard whom", links, []string{"100 b", "101 a", "101 c", "102 b"})
		if _, measured := p.m["channel_busy_ratio"]; p.m["sent_absent"] > 0 || p.m["sent_present"] < 30 || measured {
			t.Errorf("%s: %v", mode, p.m)
		}
	}
}

// lateAndSparse returns a movement file whose nodes 0, 4 and 1 start in that order, and are at x = 100 + their number.
func lateAndSparse(t *testing.T) string {
	dir, moves, activity := t.TempDir(), "", ""
	for i, node := range []int{0, 4, 1} {
		moves += fmt.Sprintf("$node_(%d) set X_ %d\n$node_(%[1]d) set Y_ 10\n", node, 100+node)
		activity += fmt.Sprintf("$ns_ at %d \"$g(%d) start\"; # SUMO-ID: car%[1]d\n$ns_ at 9 \"$g(%[2]d) stop\"\n", i, node)
	}
	write(t, filepath.Join(dir, "moves.activity.tcl"), activity)
	return write(t, filepath.Join(dir, "moves.tcl"), moves)
}

func TestProgramsNodesKeepTheNumbersOfAMovementFile(t *testing.T) {
	for nodes, want := range map[string][]string{"5": {"0 100", "4 104", "1 101"}, "4": {"0 100", "1 104", "2 101"}} {
		expect(t, nodes+" nodes", probe(t, lateAndSparse(t), "--stop=3 --nodes="+nodes).rows("joined", "own", "x"), want)
	}
}

func TestProgramIsWarnedOfWhatHasNoEffect(t *testing.T) {
	const wifi = "Wi-Fi's PHY or MAC"
	for leftover, want := range map[string]string{
		"pcap": wifi, "power": wifi, "rts": wifi, "store": wifi, "trace": wifi, "position": "positions are ignored", "ipv6": "IPv6", "none": "",
	} {
		p := probe(t, row(t, 0, 30), "--nodes=2 --leftover="+leftover, "program.dir="+t.TempDir())
		if !strings.Contains(p.warnings, want) || strings.Count(p.warnings, "program: ") != min(1, len(want)) || p.m["last_x"] != 30 {
			t.Errorf("%s warned %q, and the last node is at %v", leftover, p.warnings, p.m["last_x"])
		}
	}
}

func TestProgramWithTooFewNodes(t *testing.T) {
	p := probe(t, passing(t), "--nodes=2 --stop=3")
	expect(t, "joined", p.rows("joined", "node", "own"), []string{"a 0", "b 1", "c 0"})
	if !strings.Contains(p.warnings, "too few nodes for one each") {
		t.Errorf("the warnings are %q", p.warnings)
	}
	for args, set := range map[string]string{"--nodes=1": "seed=1", "--nodes=2 --stop=3": "program.reuse_nodes=false"} {
		if p := tryProbe(t, passing(t), args, set); p.err == nil || !strings.Contains(p.err.Error(), "too few nodes: InstallMobility was given") {
			t.Errorf("%s gave %v", args, p.err)
		}
	}
}

func TestProgramGetsTheScenariosLosses(t *testing.T) {
	unit := "groups=[{name: mast, role: roadside, at: [{x_m: 700, y_m: 0}], radio: {antenna: {gain_dbi: 5}}}]"
	p := probe(t, row(t, 0, 10, 300, 9000), "--mode=gains --group=mast --guestSpeed=40", unit, "radio.propagation=free-space", "radio.antenna.gain_dbi=1")
	metres := p.Table("gains").Numbers("m")
	expect(t, "distances", metres, []float64{10, 300, 9000, 700, math.Hypot(150, 1.5)})
	for i, got := range p.Table("gains").Numbers("db") {
		friis := 20*math.Log10(299_792_458/5.9e9/(4*math.Pi*metres[i])) + []float64{2, 2, 2, 6, 2}[i]
		if math.Abs(got-friis) > 0.05 {
			t.Errorf("at %v m the gain is %.2f dB, not %.2f", metres[i], got, friis)
		}
	}
}

func TestProgramsOwnMobilityOnOurRadio(t *testing.T) {
	// The guest is in range for the broadcast at 0.3 s, and beyond it for the unicast at 0.9 s.
	p := probe(t, row(t, 0, 30), "--nodes=2 --mode=frames --guestSpeed=200")
	got := slices.DeleteFunc(p.rows("received", "bytes", "node"), func(r string) bool { return !strings.Contains(r, "ns3-2") })
	expect(t, "its receptions", got, []string{"61 ns3-2"})
	expect(t, "failed", p.m["failed_bytes"], 63)
}

func TestProgramDrivesAndAsksSUMO(t *testing.T) {
	testenv.Program(t, "sumo")
	p := probe(t, "city", "--mode=drive --stop=8 --nodes=30", "mobility={model: sumo-road, length_m: 3000, vehicles_per_lane_hour: 100, warm_up: 40s}")
	expect(t, "speeds", []float64{p.m["sumo_speed"], p.m["sumo_max_speed"]}, []float64{3, 12.5})
	if math.Abs(p.m["own_speed"]-3) > 0.2 || p.m["sumo_vehicles"] < 1 || !strings.Contains(p.printed, "'nobody' is not known") {
		t.Errorf("%v, and it printed %q", p.m, p.printed)
	}
}

func TestProgramKeepsItsOwnEnd(t *testing.T) {
	few := "mobility.vehicles=2"
	for _, c := range []struct {
		args, set, warning string
		end                float64
	}{
		{"--stop=41.0001", few, "", 41.0001}, // beyond the built-in's duration
		{"--stop=41.0001 --mode=frames", "mobility.vehicles=4", "", 41.0001},
		{"--fault=stop", few, "", 1.2345},
		{"--fault=stop --mode=frames", "mobility.vehicles=4", "", 1.2345},
		{"--stop=3", "duration=3s", "", 3},
		{"--stop=3", "duration=1s", "duration ended it at 1s, before its own stop at 3s", 1},
		{"--stop=0", few, "no stop time", 10},
	} {
		p := probe(t, "highway", c.args, few, c.set)
		expect(t, c.args, []float64{p.m["simulated_s"], p.m["ended_s"]}, []float64{c.end, c.end})
		if warned := strings.Contains(p.warnings, "program: "); warned != (c.warning != "") || !strings.Contains(p.warnings, c.warning) || !strings.HasSuffix(p.printed, "the end\n") {
			t.Errorf("%s warned %q and printed %q", c.args, p.warnings, p.printed)
		}
	}
}

func TestSeedReachesAProgramsFirstDraw(t *testing.T) {
	nodes := row(t, 0, 180, 360, 540)
	first, again, other := probe(t, nodes, "--mode=aodv"), probe(t, nodes, "--mode=aodv"), probe(t, nodes, "--mode=aodv", "seed=2")
	expect(t, "the same seed", again.Run, first.Run)
	if first.m["early_draw"] == other.m["early_draw"] {
		t.Error("two seeds gave the same draw")
	}
}

func TestFaultyProgramGivesItsWords(t *testing.T) {
	for fault, cause := range map[string]string{"crash": "aborted", "exit": "ended in the middle of its run", "throw": "a thrown cause", "hang": "did not answer (program.timeout: 5s)"} {
		sets := []string{}
		if fault == "hang" {
			sets = append(sets, "program.timeout=5s")
		}
		p := tryProbe(t, row(t, 0, 30, 60, 20_000), "--mode=frames --fault="+fault, sets...)
		if p.err == nil || !strings.Contains(p.err.Error(), cause) || !strings.Contains(p.err.Error(), "its own words\nits log") {
			t.Fatalf("%s gave %v", fault, p.err)
		}
		expect(t, fault, []any{p.Summary.Status, p.m["simulated_s"], len(p.Table("received").Rows)}, []any{results.Failed, 1.2345, 3})
	}
}

func TestProgramRefusals(t *testing.T) {
	for fault, want := range map[string]string{"no-run": "before it called the Bridge's Run()", "run-again": "a program runs once"} {
		if p := tryProbe(t, row(t, 0), "--fault="+fault); !strings.Contains(fmt.Sprint(p.err), want) {
			t.Errorf("%s gave %v", fault, p.err)
		}
	}
	if p := tryProbe(t, row(t, 0), "--group=masts"); p.err == nil || !strings.Contains(p.err.Error(), `the group "masts"`) {
		t.Errorf("an unknown group gave %v", p.err)
	}
	if p := tryProbe(t, row(t, 0), "--nothing=1"); p.err == nil || !strings.Contains(p.err.Error(), "ended before it connected") {
		t.Errorf("an unknown argument gave %v", p.err)
	}
	if _, err := scenario.Load("highway", "network=ns3", "program.file="+probeFolder); err == nil || !strings.Contains(err.Error(), "beside the native network") {
		t.Errorf("two kinds of ns-3 gave %v", err)
	}
}

// A run of a sweep is one with a folder of our own.
func TestProgramWorksInItsRunsFolder(t *testing.T) {
	nodes := row(t, 0, 1)
	t.Chdir(t.TempDir())
	write(t, "input.txt", "read ")
	write(t, "copy.txt", "from an earlier run")
	s := loadProbe(t, nodes, "--nodes=2", "program.options.copyFrom=input.txt", "program.options.nodes=5")
	if _, err := job.Run(t.Context(), s, job.Options{Out: "run", Own: true, NoReport: true}); err != nil {
		t.Fatal(err)
	}
	if err := job.Check(t.Context(), s, engine.Options{}); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"run/program/copy.txt": "read 5", "run/program/input.txt": "", "run/program.log": "the end\n", "copy.txt": "from an earlier run"} {
		got, _ := os.ReadFile(name)
		expect(t, name, string(got), want)
	}
}

func TestAnyChangedFileChangesTheProgram(t *testing.T) {
	loadProbe(t, "highway", "")
	dir := filepath.Join(t.TempDir(), "my program")
	if err := os.MkdirAll(filepath.Join(dir, "lib"), 0o700); err != nil {
		t.Fatal(err)
	}
	files := map[string]string{"main.cc": "#include <ns3/core-module.h>\n#include \"lib/a.h\"\n", "other.cc": "", "lib/a.h": "#include \"../../b.inc\"\n", "../b.inc": ""}
	for name, text := range files {
		write(t, filepath.Join(dir, name), text)
	}
	seen := map[string]bool{}
	for _, name := range []string{"notes.txt", "main.cc", "other.cc", "lib/a.h", "../b.inc", "results.csv"} {
		write(t, filepath.Join(dir, name), files[name]+"// changed\n")
		version, err := ns3.Program{Path: dir}.Version(t.Context())
		if err != nil || seen[version] != (name == "results.csv") {
			t.Errorf("after a change of %s the version is %s (%v), and there were %v", name, version, err, seen)
		}
		seen[version] = true
	}
}

func TestHeaderServesABuildOfOnesOwn(t *testing.T) {
	loadProbe(t, "highway", "")
	dir := t.TempDir()
	write(t, filepath.Join(dir, "v2xbridge.h"), string(ns3.Header()))
	write(t, filepath.Join(dir, "own.cc"), `#include "v2xbridge.h"
int main() {
  v2xbridge::Bridge bridge;
  bridge.OnJoin([&](auto) { bridge.Count("joined"); });
  bridge.InstallMobility(ns3::NodeContainer(2));
  bridge.Run();
}`)
	// These are the warnings of a scratch program in ns-3's own build.
	cmd := exec.Command("c++", "-std=c++20", "-Wall", "-Wpedantic", "-Werror", "own.cc", "-o", "own",
		"-lns3-internet", "-lns3-wifi", "-lns3-propagation", "-lns3-mobility", "-lns3-network", "-lns3-core")
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	expect(t, "joined", probe(t, row(t, 0, 1), "", "program.file="+filepath.Join(dir, "own")).m["joined"], 2)
}
