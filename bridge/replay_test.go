package bridge_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/mobility"
)

// A bus blocks a street, so that the cars behind it are teleported. One person
// walks, under the id of a vehicle, and another takes the bus.
const jamRoutes = `<routes>
	<vehicle id="bus" line="1" depart="11"><route edges="A0B0 B0C0 C0C1"/>
		<stop lane="A0B0_1" endPos="60" duration="2"/><stop lane="B0C0_1" endPos="70" duration="25"/></vehicle>
	<flow id="car" begin="12" end="50" period="2" from="A0B0" to="C0C1"/>
	<person id="rider" depart="12" departPos="55"><ride from="A0B0" to="B0C0" lines="1"/><walk edges="B0C0"/></person>
	<person id="car.1" depart="13"><walk edges="A0B0 B0C0"/></person>
</routes>`

const jamConfiguration = `<configuration>
	<net-file value="jam.net.xml"/><route-files value="jam.rou.xml"/>
	<begin value="10"/><end value="90"/><step-length value="0.5"/><time-to-teleport value="3"/>
</configuration>`

// runJam runs plain SUMO, and returns its configuration and its FCD.
func runJam(t *testing.T) (configuration, fcd string) {
	dir := t.TempDir()
	for name, text := range map[string]string{"jam.rou.xml": jamRoutes, "jam.sumocfg": jamConfiguration} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, line := range []string{
		"netgenerate --grid --grid.number 3 --grid.length 100 --sidewalks.guess -o jam.net.xml",
		"sumo -c jam.sumocfg --xml-validation never --fcd-output fcd.xml.gz",
	} {
		words := strings.Fields(line)
		cmd := exec.CommandContext(t.Context(), testenv.Program(t, words[0]), words[1:]...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", line, err, out)
		}
	}
	return filepath.Join(dir, "jam.sumocfg"), filepath.Join(dir, "fcd.xml.gz")
}

// resultsOf runs a file, and returns the bytes of each table and each metric by name.
func resultsOf(t *testing.T, path string) map[string]string {
	t.Helper()
	s, err := bridge.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	out := filepath.Join(t.TempDir(), "out")
	run, err := s.Run(t.Context(), bridge.Options{Out: out})
	if err != nil {
		t.Fatal(err)
	}
	results := map[string]string{}
	for name, value := range run.Summary.Metrics {
		results[name] = fmt.Sprint(value)
	}
	tables, _ := filepath.Glob(filepath.Join(out, "*.csv"))
	for _, path := range tables {
		text, _ := os.ReadFile(path)
		results[filepath.Base(path)] = string(text)
	}
	return results
}

func save(t *testing.T, m mobility.Model, name string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if _, err := mobility.Save(t.Context(), m, mobility.Env{}, mobility.Output{Path: path}); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestReplayGivesTheResultsOfTheLiveRun(t *testing.T) {
	configuration, fcd := runJam(t)
	live := resultsOf(t, configuration)
	table := save(t, mobility.Trace(fcd), "a.csv")
	for _, path := range []string{fcd, table, save(t, mobility.Trace(fcd), "a.v2xrec"), save(t, mobility.Trace(fcd), "a.parquet")} {
		replayed := resultsOf(t, path)
		if replayed["pdr.csv"] == "" || replayed["frames_received"] == "" {
			t.Fatalf("%s: no results", path)
		}
		for name, got := range replayed { // the live run has SUMO's own counts besides
			if diff := cmp.Diff(live[name], got); diff != "" {
				t.Errorf("%s: %s: %s", filepath.Base(path), name, diff)
			}
		}
	}
	text, _ := os.ReadFile(table)
	for what, mark := range map[string]string{"jump": `,0,1,\w*\n`, "person": `,1,0,\w*\n`, "shared id": `,car\.1',`} {
		if !regexp.MustCompile(mark).Match(text) {
			t.Errorf("the traffic has no %s", what)
		}
	}
}
