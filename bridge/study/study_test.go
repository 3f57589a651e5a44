package study

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/internal/sys/child"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestTheTableHoldsTheMeansOfSingleRuns(t *testing.T) {
	out := t.TempDir()
	r, _ := run(t, studyFile(t, small), out)
	var pdr []float64
	for _, seed := range []string{"seed=1", "seed=2"} {
		alone := must(bridge.Load("highway", seed, "duration=300ms", "mobility={model: highway, length_m: 300, vehicles: 20}", "beacon.bytes=400", "radio=", "results="))
		pdr = append(pdr, must(alone.Run(t.Context(), bridge.Options{})).Summary.Metrics["pdr"])
	}
	rows := r.Table("results").Rows
	row := rows[slices.IndexFunc(rows, func(row []any) bool { return row[0] == 400.0 && row[1] == 20.0 && row[2] == "pdr" })]
	mean, half := (pdr[0]+pdr[1])/2, 12.7062047*math.Abs(pdr[0]-pdr[1])/2
	if row[5] != 2.0 || math.Abs(row[6].(float64)-mean) > 1e-6 || math.Abs(row[8].(float64)-mean-half) > 1e-6 || half == 0 {
		t.Errorf("got %v, want %v ± %v", row, mean, half)
	}

	reader := parquet.NewReader(strings.NewReader(string(must(os.ReadFile(filepath.Join(out, "results.parquet"))))))
	for i, field := range reader.Schema().Fields() {
		if want := r.Table("results").Columns[i]; field.Name() != want {
			t.Errorf("Parquet's column %d is %s, want %s", i, field.Name(), want)
		}
	}
	read := make([]parquet.Row, len(rows)+1)
	if n, err := reader.ReadRows(read); n != len(rows) || err != nil && !errors.Is(err, io.EOF) {
		t.Fatalf("Parquet has %d rows of %d: %v", n, len(rows), err)
	}
	for i, row := range rows {
		if got := read[i]; got[2].String() != row[2] || got[6].Double() != row[6] || got[4].IsNull() != math.IsNaN(row[4].(float64)) {
			t.Fatalf("Parquet has %v for %v", got, row)
		}
	}
}

func TestOnlyWhatChangedIsRedone(t *testing.T) {
	dir, out := t.TempDir(), t.TempDir()
	nodes := write(t, filepath.Join(dir, "nodes.csv"), "id,x,y\na,1000,0\nb,1050,0\n")
	text := "base: {duration: 300ms}\nseeds: 2\nvariants:\n- {name: road, set: {mobility.vehicles: 5}}\n- {name: file, set: {mobility: {model: fixed, file: nodes.csv}}}\n"
	path := write(t, filepath.Join(dir, "s.yaml"), text)
	expect := func(after string, kept int, set ...string) {
		t.Helper()
		if _, p := run(t, path, out, set...); p.Kept != kept || p.Done != p.Total {
			t.Errorf("after %s: %+v, want %d kept", after, p, kept)
		}
	}
	expect("nothing", 0)
	write(t, path, text+"plots: [{x: variant, y: pdr}]\n")
	expect("a new plot", 4)
	stamps := find(out, "runs/*/done.json")
	write(t, filepath.Join(filepath.Dir(stamps[0]), "pdr.csv"), "from_m,to_m\n")
	write(t, stamps[1], `{"program":`)
	write(t, stamps[2], strings.Replace(string(must(os.ReadFile(stamps[2]))), `"program": "`, `"program": "another`, 1))
	expect("a cut table, a cut stamp and another program", 1)
	write(t, nodes, "id,x,y\na,1000,0\nb,1100.5,0\n")
	expect("a changed input", 2)
	write(t, path, strings.Replace(text, "vehicles: 5", "vehicles: 6", 1))
	expect("a changed setting", 2)
	expect("one more seed", 4, "seeds=3")
}

func TestAKilledSweepResumes(t *testing.T) {
	path, out, whole := studyFile(t, strings.Replace(small, "seeds: 2", "seeds: 25", 1)), t.TempDir(), t.TempDir()
	finished := 0
	for range 3 {
		p := must(child.Start(t.Context(), exec.Command(must(os.Executable()), "sweep", path, out)))
		await(t, "more runs", func() bool { return len(find(out, "runs/*/done.json")) >= min(finished+5, 100) })
		_ = p.Stop(0) // killed, unless it has finished
		finished = len(find(out, "runs/*/done.json"))
	}
	if r := must(results.Open(out)); finished < 100 && r.Summary.Status != results.Interrupted {
		t.Errorf("a killed sweep is marked %q", r.Summary.Status)
	}
	if _, p := run(t, path, out); p.Kept != finished {
		t.Errorf("%d runs had finished, and %d were kept", finished, p.Kept)
	}
	if _, _, err := attempt(t, path, Options{Out: whole, Threads: 1}); err != nil {
		t.Fatal(err)
	}
	sameConclusions(t, out, whole)
}

func TestAnInterruptedSweepLeavesNoOldTables(t *testing.T) {
	path, out := studyFile(t, small), t.TempDir()
	run(t, path, out)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := must(Load(path, "seeds=3")).Run(ctx, Options{Out: out, Progress: func(Progress) { cancel() }})
	if left := find(out, "re*"); !errors.Is(err, context.Canceled) || len(left) > 0 {
		t.Errorf("got %v, and %v are left", err, left)
	}
}

func TestOneFailedRunKeepsTheRest(t *testing.T) {
	path, out := studyFile(t, `
base: {duration: 300ms, mobility: {model: fixed}}
axes: {mobility.file: [bad.csv, good.csv]}
claims: [{claim: All is well, measure: pdr, above: 0}]
`), t.TempDir()
	write(t, filepath.Join(filepath.Dir(path), "good.csv"), "id,x,y\na,1000,0\nb,1050,0\n")
	bad := write(t, filepath.Join(filepath.Dir(path), "bad.csv"), "id,x,y\na,1000,0\nb,far,0\n")
	r, p, err := attempt(t, path, Options{Out: out})
	if err == nil || !strings.Contains(err.Error(), "1 of 2 runs failed") || !strings.Contains(err.Error(), "line 3") || p.Failed != 1 {
		t.Fatalf("got %v, %+v", err, p)
	}
	if r.Summary.Status != results.Failed || r.Table("runs").Rows[0][2] != "failed" || r.Table("results").Rows[0][0] != "good.csv" || r.Table("claims").Rows[0][4] != "not reproduced" {
		t.Errorf("got %v, %v and %v", r.Summary, r.Table("runs"), r.Table("claims"))
	}
	write(t, bad, "id,x,y\na,1000,0\nb,1070,0\n")
	if _, p := run(t, path, out); p.Kept != 1 {
		t.Errorf("got %+v", p)
	}
}

func TestAFolderTakesOneSweep(t *testing.T) {
	path, out := studyFile(t, small), t.TempDir()
	refused := func(name, out, want string) {
		if _, _, err := attempt(t, name, Options{Out: out}); !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	must(must(Load(path)).Run(t.Context(), Options{Out: out, Progress: func(p Progress) {
		if p.Done == 1 {
			refused(path, out, "in use")
		}
	}}))
	refused("testdata/format-1.yaml", out, `holds the study "a study"`)
	refused(path, filepath.Dir(path), "holds no study")
	refused(path, filepath.Join(path, "below a file"), "cannot write")
	if r := must(results.Open(out)); r.Summary.Status != results.Complete || len(r.Table("runs").Rows) != 8 {
		t.Errorf("the first sweep ended as %v", r.Summary)
	}
}

const city = `
base: {duration: 2200ms, mobility: {model: sumo-grid, size_m: 200, vehicles: 30}, radio: {propagation: star}}
axes: {beacon.power.dbm: [0, 20]}
`

func TestTrafficIsRecordedOnceAndReplaysExactly(t *testing.T) {
	testenv.Program(t, "sumo")
	replayed, live := t.TempDir(), t.TempDir()
	run(t, studyFile(t, city), replayed)
	run(t, studyFile(t, city+"replay: false\n"), live)
	if a, b := find(replayed, "mobility/*/*.v2xrec"), find(live, "mobility/*"); len(a) != 1 || len(b) != 0 {
		t.Errorf("recordings: %v and %v", a, b)
	}
	if diff := cmp.Diff(string(must(os.ReadFile(filepath.Join(live, "results.csv")))), string(must(os.ReadFile(filepath.Join(replayed, "results.csv"))))); diff != "" {
		t.Error(diff)
	}
	t.Setenv("PATH", "") // a further variant needs no SUMO
	t.Setenv("SUMO_HOME", t.TempDir())
	run(t, studyFile(t, strings.Replace(city, "[0, 20]", "[10]", 1)), replayed)
}

func TestRunsThatNeedLiveTrafficGetIt(t *testing.T) {
	for _, more := range []string{"variants: [{name: off}, {name: on, set: {apps: [{model: dissemination, make_way: {enabled: true}}]}}]", "set: {results.traffic: true}"} {
		if s := must(Load(studyFile(t, city+more))); len(s.plan.Recordings) > 0 {
			t.Errorf("%s would be replayed", more)
		}
	}
}

func TestFormat1(t *testing.T) {
	out := t.TempDir()
	r, p := run(t, "testdata/format-1.yaml", out)
	if p.Total != 4*2+2*2+4 {
		t.Errorf("%d runs; an alternative should add only those that it changes", p.Total)
	}
	want := [][]any{
		{"format-1", "Twice the rate", "10 and 20", "10.0 ± 0.0, 20.0 ± 0.0", "reproduced", "yes"},
		{"format-1", "Delivery at any gap", "1", "all: 0 ± 0 at worst (gap 140), 1 of 2 hold; 1.00 ± 0.00 at worst (gap 40), 2 of 2 hold", "not reproduced", "no"},
	}
	if diff := cmp.Diff(want, r.Table("claims").Rows); diff != "" {
		t.Error(diff)
	}
	if row := r.Table("sensitivity").Rows[3]; row[2] != "longer reach" || row[4] != "reproduced" {
		t.Errorf("got %v", row)
	}
	if diff := cmp.Diff([]any{"fast", 20.0, 20.0, 20.0, 20.0}, r.Table("table-1").Rows[1]); diff != "" {
		t.Error(diff)
	}
	if plots := find(out, "plots/*.svg"); len(plots) != 6 {
		t.Errorf("got %v", plots)
	}
}

func TestAMisspeltMetricLosesNoRuns(t *testing.T) {
	r, _, err := attempt(t, studyFile(t, small+"plots: [{x: beacon.bytes, y: pdrr}]"), Options{Out: t.TempDir()})
	if !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), `:7: plots.0.y`) || !strings.Contains(err.Error(), `did you mean "pdr"`) || len(r.Table("results").Rows) == 0 {
		t.Errorf("got %v", err)
	}
}

func TestNamesStayText(t *testing.T) {
	out := t.TempDir()
	run(t, studyFile(t, small+`variants: [{name: "=1+1"}, {name: "../<b>x"}]`), out)
	page, table := string(must(os.ReadFile(filepath.Join(out, "report.html")))), string(must(os.ReadFile(filepath.Join(out, "results.csv"))))
	if strings.Contains(page, "<b>x") || !strings.Contains(page, "&lt;b&gt;x") || !strings.Contains(table, "\n'=1+1,") {
		t.Error("a variant's name is not kept as text")
	}
}
