package trace

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/sim"
)

// sumoTool runs one of SUMO's Python tools.
func sumoTool(t *testing.T, name string, args ...string) {
	path := filepath.Join(cmp.Or(os.Getenv("SUMO_HOME"), "/usr/share/sumo"), "tools", name)
	if _, err := os.Stat(path); err != nil {
		testenv.Missing(t, "sumo-tools")
	}
	run(t, testenv.Program(t, "python3"), append([]string{path}, args...)...)
}

// sumoFCD has SUMO drive a few cars over a grid, from 100 s on.
func sumoFCD(t *testing.T, extra string) string {
	dir := t.TempDir()
	net, routes, fcd := filepath.Join(dir, "a.net.xml"), filepath.Join(dir, "a.rou.xml"), filepath.Join(dir, "fcd.xml")
	must(t, os.WriteFile(routes, []byte(`<routes><flow id="car" begin="100" end="120" period="4" from="A0B0" to="B0B1"/>`+extra+`</routes>`), 0o600))
	run(t, testenv.Program(t, "netgenerate"), "--grid", "--grid.number=2", "--sidewalks.guess", "-o", net)
	run(t, testenv.Program(t, "sumo"), "-n", net, "-r", routes, "-b", "100", "--xml-validation=never", "--fcd-output", fcd)
	return fcd
}

// SUMO names the columns after whoever comes first, here a person.
func TestTablesAsTheNewestSUMOWritesThem(t *testing.T) {
	bin, dir := filepath.Join(testenv.NewestSUMO(t), "bin"), t.TempDir()
	net, routes := filepath.Join(dir, "a.net.xml"), filepath.Join(dir, "a.rou.xml")
	must(t, os.WriteFile(routes, []byte(`<routes><vType id="walker" vClass="pedestrian"/>
		<person id="p" type="walker" depart="2"><walk edges="A0B0" arrivalPos="20"/><ride to="B0B1" lines="bus"/></person>
		<vehicle id="bus" line="bus" depart="9"><route edges="A0B0 B0B1"/><stop edge="A0B0" startPos="5" endPos="30" until="25"/></vehicle>
		<flow id="car" begin="70" end="78" period="4" from="A0B0" to="B0B1"/></routes>`), 0o600))
	run(t, filepath.Join(bin, "netgenerate"), "--grid", "--grid.number=2", "--sidewalks.guess", "-o", net)
	output := func(name string, args ...string) played {
		path := filepath.Join(dir, name)
		run(t, filepath.Join(bin, "sumo"), append(args, "-n", net, "-r", routes, "--step-length=0.5", "--xml-validation=never", "--fcd-output", path)...)
		return mustPlay(t, path, Options{})
	}
	want := output("a.xml")
	if !strings.Contains(want.String(), "*p(") || !strings.Contains(want.warnings, "persons who ride") {
		t.Fatalf("%s: %s", want, want.warnings)
	}
	for _, args := range [][]string{
		{"a.csv"}, {"a.parquet"}, {"b.parquet", "--human-readable-time"}, {"c.parquet", "--output.compression=zstd"},
	} {
		got := output(args[0], args[1:]...)
		if len(got.snapshots) != len(want.snapshots) || strings.Count(got.warnings, "\n") != 1 {
			t.Fatalf("%v: %d snapshots, want %d: %s", args, len(got.snapshots), len(want.snapshots), got.warnings)
		}
		for i, s := range got.snapshots { // Parquet is not rounded
			if diff := gocmp.Diff(want.snapshots[i], s, cmpopts.EquateApprox(0, 0.0051)); diff != "" {
				t.Fatal(args, diff)
			}
		}
	}
}

func TestSUMOsExporter(t *testing.T) {
	fcd := sumoFCD(t, "")
	moves := filepath.Join(filepath.Dir(fcd), "ns2mobility.tcl")
	sumoTool(t, "traceExporter.py", "--fcd-input", fcd, "--ns2mobility-output", moves, "--ns2activity-output", filepath.Join(filepath.Dir(fcd), "ns2activity.tcl"))
	want := mustPlay(t, fcd, Options{})
	if got := mustPlay(t, moves, Options{Waypoints: true}); got.String() != want.String() {
		t.Errorf("as waypoints:\n got %s\nwant %s", got, want)
	}
	driven, lag := mustPlay(t, moves, Options{}), 0.0
	for at := sim.Time(0); at <= want.info.Duration; at += time.Second {
		a, wantLive := want.at("car.2", at)
		b, live := driven.at("car.2", at)
		lag = max(lag, a.Distance(b))
		if live != wantLive {
			t.Errorf("at %v the car is live: %v", at, live)
		}
	}
	if lag < 5 || lag > 30 || !strings.Contains(driven.warnings, "waypoints") {
		t.Errorf("driven as in ns-2, it lags by %v m, with the warning %q", lag, driven.warnings)
	}
}

func TestSUMOsConversionToCSV(t *testing.T) {
	fcd := sumoFCD(t, `<person id="p" depart="105"><walk edges="A0B0" arrivalPos="30"/></person>`)
	table := filepath.Join(filepath.Dir(fcd), "fcd.csv")
	sumoTool(t, "xml/xml2csv.py", fcd, "-o", table)
	got, want := mustPlay(t, table, Options{}), mustPlay(t, fcd, Options{})
	if got.String() != want.String() || !strings.Contains(got.String(), "*p(") {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}
