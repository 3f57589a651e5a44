package trace

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	_ "github.com/v2xbridge/v2xbridge/internal/testenv/seeded"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// mobilities draws nodes that come, go, return and jump, at uneven steps.
var mobilities = rapid.Custom(func(t *rapid.T) (p played) {
	texts := rapid.OneOf(rapid.StringMatching(`[a-z0-9=+@'#-]([a-z車é🚗 ,;"'<>&$\[\\\n]{0,4}[a-z])?`), rapid.SampledFrom([]string{"1e5", "-7", "&amp;", "NA"}))
	number := func(from, to float64) float64 {
		v := rapid.Float64Range(from, to).Draw(t, "number")
		if rapid.Bool().Draw(t, "round") {
			return math.Round(v*100) / 100
		}
		return v
	}
	var cast []traffic.Node
	for _, id := range rapid.SliceOfNDistinct(texts, 1, 5, rapid.ID).Draw(t, "ids") {
		n := traffic.Node{ID: id, Person: rapid.Bool().Draw(t, "person")}
		if rapid.Bool().Draw(t, "typed") {
			n.Type, n.Length, n.Width, n.Height = texts.Draw(t, "type"), number(0, 20), number(0, 3), number(0, 4)
			n.Class = rapid.SampledFrom([]string{"", "passenger", "bicycle"}).Draw(t, "class")
		}
		cast = append(cast, n)
	}
	now, before := sim.Time(0), map[string]bool{}
	steps := rapid.IntRange(2, 8).Draw(t, "steps")
	for step := range steps {
		s, present := traffic.Snapshot{Time: now}, map[string]bool{}
		for i, n := range rapid.Permutation(cast).Draw(t, "order") {
			if step == steps/2 && i == 0 || rapid.IntRange(0, 3).Draw(t, "present") > 0 {
				n.Pos, n.Speed, n.Heading = sim.Point{X: number(-2000, 2000), Y: number(-2000, 2000)}, number(0, 50), number(0, 360)
				n.Jumped = before[n.ID] && rapid.IntRange(0, 3).Draw(t, "jumped") == 3
				s.Nodes, present[n.ID] = append(s.Nodes, n), true
			}
		}
		p.snapshots, before = append(p.snapshots, s), present
		now += sim.Time(rapid.IntRange(20, 30000).Draw(t, "ms")) * time.Millisecond
	}
	return p
})

func TestRoundTripsAreExact(t *testing.T) {
	dir := t.TempDir()
	names := []string{"a.v2xrec", "a.xml", "a.fcd.csv", "a.csv", "a.parquet"}
	rapid.Check(t, func(t *rapid.T) {
		want := mobilities.Draw(t, "mobility")
		got := want
		for _, name := range rapid.Permutation(names).Draw(t, "chain") {
			path := filepath.Join(dir, name+rapid.SampledFrom([]string{"", ".gz"}).Draw(t, "zip"))
			_, err := Write(t.Context(), got.open, Output{Path: path, Overwrite: true})
			must(t, err)
			got = mustPlay(t, path, Options{})
			if diff := cmp.Diff(want.snapshots, got.snapshots); diff != "" || got.warnings != "" {
				t.Fatal(name, diff, got.warnings)
			}
		}
	})
}

func TestRoundTripThroughNS2KeepsEveryWay(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		want, path := mobilities.Draw(t, "mobility"), filepath.Join(dir, rapid.SampledFrom([]string{"a.tcl", "a.ns2.gz"}).Draw(t, "name"))
		_, err := Write(t.Context(), want.open, Output{Path: path, Overwrite: true})
		must(t, err)
		got := mustPlay(t, path, Options{})
		end := want.snapshots[len(want.snapshots)-1].Time
		if got.info.Duration != end || got.warnings != "" {
			t.Fatal(got.info, got.warnings)
		}
		for _, s := range want.snapshots {
			for _, n := range s.Nodes {
				for _, other := range want.snapshots {
					for _, at := range []sim.Time{other.Time, min(end, other.Time+15*time.Millisecond), (s.Time + other.Time) / 2} {
						a, wantLive := want.at(n.ID, at)
						if b, live := got.at(n.ID, at); live != wantLive || a.Distance(b) > 1e-4 {
							t.Fatalf("%q at %v: %v %v, want %v %v\n got %s\nwant %s", n.ID, at, b, live, a, wantLive, got, want)
						}
					}
				}
			}
		}
	})
}

// town is what testdata/format1.v2xrec holds.
func town() played {
	car := traffic.Node{ID: "車", Type: "bus", Pos: sim.Point{X: 644465.25, Y: -1.6}, Speed: 13.89, Heading: 90, Length: 12, Width: 2.5, Height: 3.4}
	walker := traffic.Node{ID: "p", Person: true, Pos: sim.Point{X: math.Pi, Y: math.E}}
	later := car
	later.Pos.X, later.Jumped = 644700, true
	return played{
		snapshots: []traffic.Snapshot{{Nodes: []traffic.Node{car, walker}}, {Time: time.Second, Nodes: []traffic.Node{walker, later}}, {Time: 2 * time.Second}},
		info: traffic.Info{Duration: 2 * time.Second, Step: time.Second, Program: "SUMO 1.15.0", Map: func() (*traffic.Map, error) {
			return &traffic.Map{
				Roads:     []traffic.Road{{Shape: []sim.Point{{X: 0, Y: 0}, {X: 900, Y: 0.1}}, Width: 3.2}},
				Buildings: [][]sim.Point{{{X: 1, Y: 1}, {X: 9, Y: 1}, {X: 9, Y: 9}}},
				LonLat:    newPlane(179.99, 60).lonLat,
			}, nil
		}},
	}
}

func TestRecordingKeepsEverything(t *testing.T) {
	want, fresh := town(), filepath.Join(t.TempDir(), "a.v2xrec")
	_, err := Write(t.Context(), want.open, Output{Path: fresh})
	must(t, err)
	wantMap, _ := want.info.Map()
	want.info.Map = nil
	for _, path := range []string{fresh, "testdata/format1.v2xrec"} { // every release must open the second
		got := mustPlay(t, path, Options{})
		m, err := got.info.Map()
		must(t, err)
		got.info.Map = nil
		if diff := cmp.Diff([]any{want.snapshots, want.info, wantMap.Roads, wantMap.Buildings}, []any{got.snapshots, got.info, m.Roads, m.Buildings}); diff != "" {
			t.Error(path, diff)
		}
		for _, p := range []sim.Point{{}, {X: 5000, Y: -3000}, {X: -90e3, Y: 90e3}} {
			lon, lat := m.LonLat(p)
			if wantLon, wantLat := wantMap.LonLat(p); math.Hypot(lon-wantLon, lat-wantLat) > 1e-8 {
				t.Errorf("%s: %v is at %v, %v; want %v, %v", path, p, lon, lat, wantLon, wantLat)
			}
		}
	}
}

func TestCutOrDamagedRecordingIsRefused(t *testing.T) {
	whole, err := os.ReadFile("testdata/format1.v2xrec")
	must(t, err)
	path := save(t, "")
	for i := len(recordingMagic); i < len(whole); i += 1 + (len(whole)-i)/16 {
		must(t, os.WriteFile(path, whole[:i], 0o600))
		_, err := Open(t.Context(), path, Options{})
		wantInputError(t, err, path, "cut short")
	}
	whole[len(whole)-60] ^= 1
	must(t, os.WriteFile(path, whole, 0o600))
	_, err = play(path, Options{})
	wantInputError(t, err, path, "damaged")
}

type failing struct{ played }

var errSource = errors.New("the source failed")

func (f *failing) Next() (*traffic.Snapshot, error) {
	if len(f.snapshots) == 0 {
		return nil, errSource
	}
	return f.played.Next()
}

func TestOutputIsWholeOrAbsent(t *testing.T) {
	for _, e := range endings {
		dir := t.TempDir()
		out := Output{Path: filepath.Join(dir, "a"+e.ending)}
		fail := func() (Source, error) { return &failing{town()}, nil }
		_, err := Write(t.Context(), fail, out)
		if left, _ := os.ReadDir(dir); !errors.Is(err, errSource) || len(left) > 0 {
			t.Errorf("%s: %v, leaving %v", e.ending, err, left)
		}
		// Another writer takes the name while this one is at work.
		_, err = Write(t.Context(), func() (Source, error) {
			must(t, os.WriteFile(out.Path, []byte("mine"), 0o600))
			return town().open()
		}, out)
		_, errBefore := Write(t.Context(), nil, out)
		out.Overwrite = true
		_, errFailed := Write(t.Context(), fail, out)
		left, _ := os.ReadDir(dir)
		if kept, _ := os.ReadFile(out.Path); !errors.Is(err, fs.ErrExist) || !errors.Is(errBefore, fs.ErrExist) || errFailed == nil || string(kept) != "mine" || len(left) != 1 {
			t.Errorf("%s: %v; %v; %v; the file has %.20q, among %v", e.ending, err, errBefore, errFailed, kept, left)
		}
	}
	path := filepath.Join(t.TempDir(), "absent", "a.csv")
	_, err := Write(t.Context(), nil, Output{Path: path})
	wantInputError(t, err, path, "cannot write")
}

func TestWritingForADuration(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.csv")
	standing := played{snapshots: []traffic.Snapshot{{Time: 0, Nodes: []traffic.Node{{ID: "=1+1"}}}}, info: traffic.Info{Standing: true, Endless: true}}
	_, err := Write(t.Context(), standing.open, Output{Path: path, Duration: time.Minute})
	must(t, err)
	text, _ := os.ReadFile(path)
	if got := mustPlay(t, path, Options{}); got.String() != "0: =1+1(0,0) | 60: =1+1(0,0)" || !strings.Contains(string(text), ",'=1+1,") {
		t.Errorf("got %s from %s", got, text)
	}
	endless := town()
	endless.info.Endless = true
	if _, err := Write(t.Context(), endless.open, Output{Path: path, Overwrite: true}); !errors.Is(err, sim.ErrInput) {
		t.Errorf("without a duration: %v", err)
	}
	if done, err := Write(t.Context(), endless.open, Output{Path: path, Overwrite: true, Duration: time.Millisecond}); err != nil || done.Snapshots != 2 {
		t.Errorf("%+v, %v", done, err)
	}
}
