package mobility

import (
	"errors"
	"io"
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/sim"
)

// replayed returns all that a model gives. It copies each snapshot as late as a caller may.
func replayed(t *testing.T, m Model, env Env) (snapshots []Snapshot, info Info, surroundings *Map) {
	t.Helper()
	source, err := m.Open(t.Context(), env)
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close()
	for s, err := source.Next(); !errors.Is(err, io.EOF); {
		if err != nil {
			t.Fatal(err)
		}
		before := s
		s, err = source.Next()
		snapshots = append(snapshots, Snapshot{Time: before.Time, Nodes: slices.Clone(before.Nodes)})
	}
	if surroundings, err = source.Info().Map(); err != nil {
		t.Fatal(err)
	}
	return snapshots, source.Info(), surroundings
}

func TestSavingALiveRun(t *testing.T) {
	testenv.Program(t, "sumo")
	live, env := defaultSumo, Env{Seed: 1, Duration: 5 * time.Second}
	live.File = sim.Path(testenv.Shared(t, "inputs/scenarios/erlangen/erlangen.sumo.cfg"))
	want, wantInfo, wantMap := replayed(t, live, env)

	recording, fcd := defaultTrace, defaultTrace
	recording.File = sim.Path(filepath.Join(t.TempDir(), "a.v2xrec"))
	fcd.File, fcd.Map = sim.Path(filepath.Join(t.TempDir(), "a.xml")), live.File
	for _, m := range []traceModel{recording, fcd} {
		if _, err := Save(t.Context(), live, env, Output{Path: string(m.File)}); err != nil {
			t.Fatal(err)
		}
		got, info, gotMap := replayed(t, m, env)
		if diff := cmp.Diff(want, got); diff != "" || info.Step != wantInfo.Step || ModelFor(string(m.File)) != "trace" {
			t.Errorf("%s, with step %v: %s", m.File, info.Step, diff)
		}
		sameRoad := func(a, b Road) bool { return a.Width == b.Width && slices.Equal(a.Shape, b.Shape) }
		if len(gotMap.Buildings) == 0 || !slices.EqualFunc(wantMap.Buildings, gotMap.Buildings, slices.Equal) || !slices.EqualFunc(wantMap.Roads, gotMap.Roads, sameRoad) {
			t.Errorf("%s has another map", m.File)
		}
		corner := wantMap.Buildings[0][0]
		lon, lat := gotMap.LonLat(corner)
		if wantLon, wantLat := wantMap.LonLat(corner); math.Hypot(lon-wantLon, lat-wantLat) > 1e-8 {
			t.Errorf("%s has a corner at %v, %v; want %v, %v", m.File, lon, lat, wantLon, wantLat)
		}
	}
}
