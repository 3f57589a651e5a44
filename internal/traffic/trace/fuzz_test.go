package trace

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// fuzzFormat checks that any file is either refused as bad input or gives
// snapshots that keep the promises of mobility.Source.
func fuzzFormat(f *testing.F, format Format) {
	path := filepath.Join(f.TempDir(), "seed")
	if format != gpx && format != bonnMotion {
		_, err := Write(f.Context(), town().open, Output{Path: path, Format: format})
		must(f, err)
		seed, err := os.ReadFile(path)
		must(f, err)
		f.Add(string(seed), false)
	}
	for _, c := range forms {
		if found, _ := detect(save(f, c.text)); found == format {
			f.Add(c.text, c.MaxGap > 0)
		}
	}
	path = save(f, "")
	f.Fuzz(func(t *testing.T, content string, bridge bool) {
		must(t, os.WriteFile(path, []byte(content), 0o600))
		var o Options
		if bridge {
			o.MaxGap, o.SkipBadRows = 3*time.Second, format == Table || format == gpx
		}
		Sniff(path, Columns{})
		p, err := play(path, o)
		if err != nil && (!errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), path)) || err == nil && len(p.snapshots) == 0 {
			t.Fatalf("%d snapshots, %v", len(p.snapshots), err)
		}
		for i, s := range p.snapshots {
			if i == 0 && s.Time != 0 || i > 0 && s.Time <= p.snapshots[i-1].Time {
				t.Fatalf("times do not rise from 0: %s", p)
			}
			checkNodes(t, s.Nodes)
		}
	})
}

func checkNodes(t *testing.T, nodes []traffic.Node) {
	ids := map[string]bool{}
	for _, n := range nodes {
		if err := checkNode(&n); err != nil || ids[n.ID] || math.IsNaN(n.Speed+n.Heading) {
			t.Fatalf("%+v: %v", n, err)
		}
		ids[n.ID] = true
	}
}

func FuzzFCD(f *testing.F)        { fuzzFormat(f, FCD) }
func FuzzTable(f *testing.F)      { fuzzFormat(f, Table) }
func FuzzNS2(f *testing.F)        { fuzzFormat(f, NS2) }
func FuzzGPX(f *testing.F)        { fuzzFormat(f, gpx) }
func FuzzBonnMotion(f *testing.F) { fuzzFormat(f, bonnMotion) }
func FuzzParquet(f *testing.F)    { fuzzFormat(f, Parquet) }
func FuzzRecording(f *testing.F)  { fuzzFormat(f, Recording) }

// FuzzRecordedSnapshot reaches what checksums hide from FuzzRecording.
func FuzzRecordedSnapshot(f *testing.F) {
	var e snapshotEncoder
	snapshots := town().snapshots
	f.Add(string(e.encode(&snapshots[0])), string(e.encode(&snapshots[1])))
	f.Fuzz(func(t *testing.T, first, second string) {
		var d snapshotDecoder
		if d.decode([]byte(first)) == nil && d.decode([]byte(second)) == nil {
			checkNodes(t, d.now.Nodes)
		}
	})
}

func FuzzNodeTable(f *testing.F) {
	f.Add("id,x,y,speed\na,1,2,3\n")
	f.Add("title\nName;Lon;Lat\n車;139,7;35,6\nb;139,8;35,6")
	path := save(f, "")
	f.Fuzz(func(t *testing.T, content string) {
		must(t, os.WriteFile(path, []byte(content), 0o600))
		table, err := ReadNodes(path, "", Columns{})
		if err != nil && !errors.Is(err, sim.ErrInput) {
			t.Fatal(err)
		}
		checkNodes(t, table.Nodes)
	})
}
