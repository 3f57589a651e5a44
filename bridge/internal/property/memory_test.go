package property

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"
	"weak"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// road has 10 vehicles at a time. 300 pass in a minute, and send 6,000 beacons.
const road = "mobility={model: passers, vehicles: 10, lifetime_steps: 20}"

const looksAMinute = 20

// drive runs a scenario on the road. In the given minutes, from 0, it now and then collects the garbage and calls look.
func drive(t *testing.T, sets []string, minutes []int, look func()) {
	empty := filepath.Join(t.TempDir(), "empty.yaml")
	if err := os.WriteFile(empty, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	s, err := bridge.Load(empty, slices.Concat(sets, []string{road, fmt.Sprintf("duration=%dm", slices.Max(minutes)+1)})...)
	if err != nil {
		t.Fatal(err)
	}
	onPassersStep = func(now sim.Time) {
		if now%(time.Minute/looksAMinute) == 0 && slices.Contains(minutes, int(now/time.Minute)) {
			runtime.GC()
			look()
		}
	}
	defer func() { onPassersStep = nil }()
	if _, err := s.Run(t.Context(), bridge.Options{Threads: 1}); err != nil {
		t.Fatal(err)
	}
}

// growth returns by how many bytes the heap grows in two minutes. Buffers fill and
// empty all the while, so it compares the means of the third and the fifth minute.
func growth(t *testing.T, sets []string) (bytes int) {
	var live []int
	drive(t, sets, []int{2, 4}, func() {
		var m runtime.MemStats
		runtime.ReadMemStats(&m)
		live = append(live, int(m.HeapAlloc))
	})
	for i := range looksAMinute {
		bytes += live[looksAMinute+i] - live[i]
	}
	return bytes / looksAMinute
}

// marker is an application that stays in memory for as long as its node does.
type marker struct {
	Alarm sim.Time `key:"alarm" doc:"sets a timer this far ahead"`
	host  app.Host
}

var markers []weak.Pointer[marker]

func init() {
	if err := bridge.Register(sim.Model[app.Model]{Name: "marker", Defaults: marker{}}); err != nil {
		panic(err)
	}
}

func (m marker) Start(h app.Host) app.Application {
	m.host = h
	markers = append(markers, weak.Make(&m))
	h.NewTimer(func() {}).After(m.Alarm)
	return &m
}

func (*marker) Receive(*mac.Message) {}

// wantNodesFreed fails if many more nodes are in memory than on the road. One that has left may
// stay for a second or two. The scenario must run one marker.
func wantNodesFreed(t *testing.T, sets []string) {
	markers = nil
	most := 0
	drive(t, sets, []int{0}, func() {
		markers = slices.DeleteFunc(markers, func(m weak.Pointer[marker]) bool { return m.Value() == nil })
		most = max(most, len(markers))
	})
	if most < 10 || most > 25 {
		t.Errorf("%d nodes were in memory at once, with 10 on the road", most)
	}
}

func TestNoModelKeepsWhatHasPassed(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	usual := growth(t, nil) // the timeline and the list of ids grow under any model
	const slack = 100_000
	eachModel(t, func(t *testing.T, m subject) {
		if m.key == "mobility" {
			return // the road is the mobility
		}
		sets := m.needs
		if slices.Contains(sets, sources) {
			sets = append(sets, "apps.0.measure={table_rows: 10, bin_m: 1000}") // so that its tables and histograms fill early
		}
		if m.key == "network" && sets[0] != "network=native" {
			sets = append(sets, "network.lookahead=100ms") // fewer round trips
		}
		grown := growth(t, sets)
		if grown > usual+slack {
			t.Errorf("the heap grew by %d bytes, and by %d with the default models", grown, usual)
		}
		wantNodesFreed(t, append(sets, fmt.Sprintf("apps.%d=marker", m.apps)))
	})
}

func TestATimerFarAheadKeepsNoNodeThatHasLeft(t *testing.T) {
	wantNodesFreed(t, []string{"apps={model: marker, alarm: 1h}"})
}
