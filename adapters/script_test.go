package adapters

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/results"
)

// tryScript runs testdata/script.tcl, whose arguments are a routing protocol, a count of nodes, an end and some code.
func tryScript(t *testing.T, name, args, code string, sets ...string) *probed {
	t.Helper()
	testenv.Program(t, "ns")
	s, err := scenario.Load(name, append([]string{
		"beacon.enabled=false", "program.file=" + testenv.Root("adapters/testdata/script.tcl"), "program.dir=" + t.TempDir(),
		fmt.Sprintf("program.args=[%s, %q]", strings.ReplaceAll(args, " ", ", "), code),
	}, sets...)...)
	if err != nil {
		t.Fatal(err)
	}
	p := new(probed)
	result, err := job.Run(t.Context(), s, job.Options{NoFolder: true, Options: engine.Options{
		Threads: 1, Warn: func(text string) { p.warnings += text + "\n" },
		Program: engine.ProgramOptions{Print: func(line string) { p.printed += line + "\n" }},
	}})
	p.err = err
	if result != nil {
		p.Run, p.m = result.Run, result.Summary.Metrics
	}
	return p
}

func runScript(t *testing.T, name, args, code string, sets ...string) *probed {
	t.Helper()
	p := tryScript(t, name, args, code, sets...)
	if p.err != nil {
		t.Fatal(p.err)
	}
	return p
}

// lines returns the rest of each printed line that begins with a word.
func (p *probed) lines(word string) (all []string) {
	for line := range strings.Lines(p.printed) {
		if rest, ok := strings.CutPrefix(strings.TrimSpace(line), word+" "); ok {
			all = append(all, rest)
		}
	}
	return all
}

func (p *probed) counted(word string) float64 {
	n, err := strconv.ParseFloat(strings.Join(p.lines(word), " "), 64)
	if err != nil {
		return math.NaN()
	}
	return n
}

func TestAScriptRoutesOverLiveSUMO(t *testing.T) {
	testenv.Program(t, "sumo")
	for _, routing := range []string{"AODV", "DSR"} {
		p := runScript(t, "city", routing+" 25 6", "flow 0 1 1; flow 2 3 1", "mobility.vehicles=20")
		if m := p.m; m["simulated_s"] != 6 || m["flow_received"] != p.counted("received") || m["flow_hops_mean"] <= 1 || m["routing_packets"] == 0 {
			t.Errorf("%s: the script received %v; the metrics are %v", routing, p.counted("received"), m)
		}
	}
}

// scattered returns a trace of nodes that drive on circles about the origin and jump across it, and where each is at a time.
func scattered(t *testing.T) (string, func(node int, seconds float64) (x, y float64)) {
	at := func(node int, seconds float64) (x, y float64) {
		sin, cos := math.Sincos(float64(node) + seconds/30 + 2*math.Floor(seconds+float64(node)/10+0.01))
		radius := 150 + 60*float64(node)
		return radius * cos, radius * sin
	}
	text := "time,id,x,y\n"
	for tenth := range 51 {
		for node := range 10 {
			if (tenth+node)%10 == 9 {
				continue // it is away before it jumps
			}
			x, y := at(node, float64(tenth)/10)
			text += fmt.Sprintf("%v,%d,%v,%v\n", float64(tenth)/10, node, x, y)
		}
	}
	return write(t, filepath.Join(t.TempDir(), "circles.csv"), text), at
}

func TestAScriptsNodesFollowTheMobility(t *testing.T) {
	path, at := scattered(t)
	p := runScript(t, path, "DumbAgent 10 4", "beacons; foreach t {0 1.02 2.08 3.05} {$ns at $t locate}", "mobility.coordinates=metres")
	for _, line := range p.lines("at") {
		var node int
		var seconds, x, y float64
		if _, err := fmt.Sscan(line, &node, &seconds, &x, &y); err != nil {
			t.Fatal(err)
		}
		wantX, wantY := at(node, seconds)
		tolerance := 0.01
		if min(wantX, wantY) < 3 {
			tolerance = 1.2 // half a step of the fastest
		}
		if node < 8 && math.Hypot(x-wantX, y-wantY) > tolerance { // the others are then away, or about to go
			t.Errorf("node %d at %v s is at %v, %v; want %v, %v", node, seconds, x, y, wantX, wantY)
		}
	}
	// The radio reaches 250 m. A channel that had lost the order of its nodes would miss some receivers.
	pdr := p.Table("pdr")
	for i, from := range pdr.Numbers("from_m") {
		if got := pdr.Numbers("pdr")[i]; from < 200 && got < 0.95 || from >= 300 && got > 0.02 {
			t.Errorf("from %v m the delivery is %v", from, got)
		}
	}
	if got := floats.Sum(pdr.Numbers("received")); len(p.lines("at")) != 40 || got < 100 || got != p.counted("heard") {
		t.Errorf("%v broadcasts were received; the script printed\n%s", got, p.printed)
	}
}

func TestAScriptsNodesAreSilentWithoutAVehicle(t *testing.T) {
	p := runScript(t, passing(t), "DumbAgent 4 3", "beacons", "mobility.coordinates=metres")
	if got := slices.Concat(p.lines("joined"), p.lines("left")); !slices.Equal(got, []string{"0 a 0.000", "1 b 0.000", "2 c 2.000", "0 a 1.100"}) {
		t.Errorf("they joined and left as %q", got)
	}
	// b has a for 11 beacons and c for 10.
	if p.counted("heard") != 2*(11+10) || p.m["messages"] != 11+30+10 || p.m["pdr"] != 1 {
		t.Errorf("the script heard %v; the metrics are %v", p.counted("heard"), p.m)
	}

	p = runScript(t, passing(t), "DumbAgent 2 3", "beacons", "mobility.coordinates=metres", "beacon.enabled=true")
	if !strings.Contains(p.warnings, "serves a new vehicle") || p.counted("heard") != 42 || p.m["ns2.messages"] != 51 || p.Table("ns2.pdr") == nil {
		t.Errorf("with two nodes it warned %q, and the metrics are %v", p.warnings, p.m)
	}
}

func TestAScriptsNodesKeepTheNumbersOfAMovementFile(t *testing.T) {
	expect(t, "joined", runScript(t, lateAndSparse(t), "DumbAgent 5 3", "").lines("joined"), []string{"0 car0 0.000", "4 car1 1.000", "1 car2 2.000"})
}

func TestAScriptMayPlaceNodesItself(t *testing.T) {
	p := runScript(t, row(t, 1000, 1400), "AODV 2 2", "set mast [$ns node]; $mast set X_ 1200; flow 0 1 1")
	if p.m["flow_hops_mean"] != 2 || p.m["flow_received"] != p.counted("received") {
		t.Errorf("the metrics are %v", p.m)
	}
}

func TestTheSeedReachesAScript(t *testing.T) {
	draws := func(seed string) []string {
		p := runScript(t, row(t, 0, 200, 400), "AODV 3 2", `flow 0 2 1; puts "drew [expr rand()] [ns-random] [[new RNG] uniform 0 1]"`, "seed="+seed)
		return append(strings.Fields(p.lines("drew")[0]), fmt.Sprint(p.m["flow_delay_mean_ms"]))
	}
	first, again, other := draws("1"), draws("1"), draws("2")
	for i := range first {
		if first[i] != again[i] || first[i] == other[i] {
			t.Errorf("seed 1 gave %v and %v, and seed 2 %v", first, again, other)
		}
	}
}

func TestTheWaysAScriptEnds(t *testing.T) {
	const postpone = `rename finish later; proc finish {} {$::ns at 31.05 later}`
	for _, c := range []struct {
		code, set, fault, warning string
		seconds, sent             float64
	}{
		{code: `$ns at 1.55 "$ns halt"`, seconds: 1.55, sent: 6},
		{set: "duration=2050ms", warning: "before its own stop at 30s", seconds: 2.05, sent: 11},
		{code: postpone, warning: "not ended at 30s, the last time", seconds: 30, sent: 291},
		{code: postpone, set: "duration=40s", seconds: 31.05, sent: 301},
		{set: "results.warm_up=29050ms", code: `$ns at 29.55 finish`, seconds: 29.55, sent: 5},
		{code: `$ns at 1.55 {$ns flush-trace; error "my own words"}`, fault: "my own words", seconds: 1.5, sent: 6},
		{code: `$ns at 1.55 {exit 3}`, fault: "exit status 3", seconds: 1.5, sent: 6},
		{code: `$ns at 1.55 {flush $trace; puts -nonewline $trace "s 1.55 _0_ A"; flush $trace; exec sh -c "kill -9 [pid]"}`, fault: "killed", seconds: 1.5, sent: 6},
		{code: `$ns at 1 "$node_(0) setdest 9 9 900"; $ns at 1.55 finish`, warning: "setdest", seconds: 1.55, sent: 6},
		{code: `file delete out.tr; $ns at 1.55 finish`, warning: "trace was not imported", seconds: 1.55},
	} {
		p := tryScript(t, row(t, 0, 200), "AODV 2 30", "flow 0 1 1;"+c.code, strings.Fields(c.set)...)
		if (p.err == nil) != (c.fault == "") || !strings.Contains(fmt.Sprint(p.err), c.fault) || !strings.Contains(p.warnings, c.warning) {
			t.Errorf("%+v gave %v, and warned %q", c, p.err, p.warnings)
		} else if p.m["simulated_s"] != c.seconds || p.m["flow_sent"] != c.sent || (p.Summary.Status == results.Failed) != (c.fault != "") {
			t.Errorf("%+v gave %v", c, p.Summary)
		}
	}
}

func TestMistakesInAScript(t *testing.T) {
	text, err := os.ReadFile(testenv.Root("adapters/testdata/script.tcl"))
	if err != nil {
		t.Fatal(err)
	}
	const source, call = "source $env(V2XBRIDGE_TCL)\n", "v2xbridge::mobility node_"
	for want, change := range map[string][]string{
		"did not call v2xbridge::mobility": {call, "list"},
		"before [new Simulator]":           {source, "", call, source + call},
		`"nodes" is neither`:               {call, "v2xbridge::mobility nodes"},
		"usage: v2xbridge::mobility":       {"-leave", "-left"},
		`none is left for "n1"`:            {call, "v2xbridge::mobility $node_(0)"},
		`the group "buses"`:                {call, call + " -group buses"},
	} {
		path := write(t, filepath.Join(t.TempDir(), "changed.tcl"), strings.NewReplacer(change...).Replace(string(text)))
		if p := tryScript(t, row(t, 0, 200), "AODV 2 1", "", "program.file="+path); !strings.Contains(fmt.Sprint(p.err), want) {
			t.Errorf("got %v, want %q", p.err, want)
		}
	}
}
