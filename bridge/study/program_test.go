package study

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/adapters/ns3"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

func needNS3(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("it compiles an ns-3 program")
	}
	if _, err := ns3.Find(t.Context()); err != nil {
		testenv.Missing(t, "ns3")
	}
}

// programStudy writes a study of the adapters' probe, which writes its input and its number of nodes to copy.txt.
func programStudy(t *testing.T) (dir, path string) {
	t.Helper()
	needNS3(t)
	testenv.Program(t, "sumo")
	dir = t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "probe"), os.DirFS(testenv.Root("adapters/testdata/probe"))); err != nil {
		t.Fatal(err)
	}
	write(t, filepath.Join(dir, "a.txt"), "a")
	write(t, filepath.Join(dir, "b.txt"), "b")
	return dir, write(t, filepath.Join(dir, "s.yaml"), `
base:
  mobility: {model: sumo-grid, size_m: 100, vehicles: 3, warm_up: 0s}
  beacon: {enabled: false}
  program: {file: probe, traffic: false, options: {stop: 1.5}}
axes:
  program.options.copyFrom: [a.txt, b.txt]
  program.options.nodes: [4, 5]
`)
}

func contents(dir, pattern string) (all []string) {
	for _, path := range find(dir, pattern) {
		all = append(all, string(must(os.ReadFile(path))))
	}
	slices.Sort(all)
	return all
}

func TestSweepingAProgram(t *testing.T) {
	dir, path := programStudy(t)
	out := t.TempDir()
	if err := must(Load(path)).Check(t.Context()); err != nil {
		t.Fatal(err)
	}
	expect := func(after string, kept int, copies ...string) {
		t.Helper()
		if _, p := run(t, path, out); p.Kept != kept || !slices.Equal(contents(out, "runs/*/program/*"), copies) {
			t.Errorf("after %s: %+v and the files %q, want %d kept and %q", after, p, contents(out, "runs/*/program/*"), kept, copies)
		}
	}
	expect("nothing", 0, "a4", "a5", "b4", "b5")
	if logs := contents(out, "runs/*/program.log"); !slices.Equal(logs, slices.Repeat([]string{"the end\n"}, 4)) {
		t.Errorf("the logs are %q", logs)
	}
	if stray, recordings := find(dir, "copy.txt"), find(out, "mobility/*/*.v2xrec"); stray != nil || len(recordings) != 1 {
		t.Errorf("it wrote %q beside the study, and recorded %q", stray, recordings)
	}
	for _, want := range []string{"varied program.options.copyFrom over a.txt and b.txt", " and ns-3"} {
		if !strings.Contains(contents(out, "report.html")[0], want) {
			t.Errorf("the methods do not say %q", want)
		}
	}
	expect("a whole sweep", 4, "a4", "a5", "b4", "b5")
	write(t, find(out, "runs/*/program/copy.txt")[0], "cut")
	expect("a cut output", 3, "a4", "a5", "b4", "b5")
	write(t, filepath.Join(dir, "b.txt"), "c")
	expect("a changed input", 2, "a4", "a5", "c4", "c5")

	write(t, filepath.Join(dir, "probe", "probe.cc"), "#error a typo\n")
	write(t, filepath.Join(dir, "probe", "route.cc"), "")
	if _, p, err := attempt(t, path, Options{Out: out}); p.Failed != 4 || !strings.Contains(fmt.Sprint(err), "a typo") {
		t.Errorf("after a changed source: %+v, %v", p, err)
	}
}

func TestAProgramThatDoesNotCompileIsTriedOnce(t *testing.T) {
	dir, path := programStudy(t)
	compiler := write(t, filepath.Join(dir, "c++"), "#!/bin/sh\ncase $* in *-MM*) ;; *) echo >>\"$0.calls\"; exit 1;; esac\n")
	if err := os.Chmod(compiler, 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("CXX", compiler)
	if _, p, _ := attempt(t, path, Options{Out: t.TempDir()}); p.Failed != 4 || !slices.Equal(contents(dir, "*.calls"), []string{"\n"}) {
		t.Errorf("%+v after the calls %q", p, contents(dir, "*.calls"))
	}
}

// Elsewhere these keys choose a model, and name a group.
func TestAnOptionMayBeCalledModelOrName(t *testing.T) {
	s := must(Load(studyFile(t, `
base: {program: {builtin: routing, options: {rate: 2}}}
axes: {program.options: [{model: a, name: x}, {model: b, name: y}]}
`)))
	if got := fmt.Sprint(s.design.Parts[0].Points[1].Scenario.Program.Options); got != "map[model:b name:y rate:2]" {
		t.Error(got)
	}
}

func TestAProgramGetsTheSameTrafficLiveAndReplayed(t *testing.T) {
	needNS3(t)
	testenv.Program(t, "sumo")
	path, live, replayed := studyFile(t, `
base:
  mobility: {model: sumo-grid, size_m: 300, vehicles: 8}
  radio: {preset: urban}
  beacon: {enabled: false}
  program: {builtin: routing, options: {nodes: 8, start: 1, seconds: 3}}
axes: {program.options.rate: [2, 4]}
`), t.TempDir(), t.TempDir()
	run(t, path, live)
	run(t, path, replayed, "program.traffic=false")
	if find(live, "mobility/*") != nil || find(replayed, "mobility/*") == nil {
		t.Error("only the sweep with traffic: false should record")
	}
	if a, b := contents(live, "runs/*/flows.csv"), contents(replayed, "runs/*/flows.csv"); len(a) != 2 || !slices.Equal(a, b) {
		t.Errorf("live: %s\nreplayed: %s", a, b)
	}
	t.Chdir(t.TempDir())
	if _, p := run(t, path, replayed, "program.traffic=false"); p.Kept != 2 {
		t.Errorf("from another folder: %+v", p)
	}
}
