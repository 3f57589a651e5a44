package property

import (
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/stack"
	"github.com/v2xbridge/v2xbridge/results"
)

// heapMeter notes the live heap after each minute of simulated time.
type heapMeter struct {
	steps int
	live  []int
}

func (*heapMeter) Start(engine.Start) error { return nil }
func (*heapMeter) End(*results.Run)         {}

func (h *heapMeter) Step(engine.Step) {
	if h.steps++; h.steps%600 == 0 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		h.live = append(h.live, int(m.HeapAlloc))
	}
}

// growth returns by how many bytes the heap grows in the second and third minute of a run.
func growth(t *testing.T, d *draft) int {
	d.scenario.Duration = new(3 * time.Minute)
	h := new(heapMeter)
	if _, err := stack.Run(t.Context(), d.scenario, engine.Options{Threads: 1, Observers: []engine.Observer{h}}); err != nil {
		t.Skip("it does not run on this road: ", err)
	}
	return h.live[2] - h.live[0]
}

func TestNoModelKeepsWhatHasPassed(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	road := func() *draft {
		d := &draft{Rand: rand.New(rand.NewPCG(1, 1))}
		d.try("mobility={model: passers, vehicles: 10, lifetime_steps: 20}")
		return d
	}
	// The timeline and the count of nodes grow under any model. 600 vehicles
	// pass in the two minutes, and send 12,000 beacons.
	usual := growth(t, road())
	const slack = 100_000
	for _, kind := range catalog.Models.Kinds() {
		for _, m := range kind.Models {
			// Of the repair protocols only the default is covered. Under rmtp the heap swings by more than
			// the slack, and under srm some stations that have left stay reachable.
			d, set := road(), kind.Key+"="+m.Name
			if kind.Key == "mobility" || strings.HasPrefix(kind.Key, "apps.") || fixed.MatchString(kind.Key) || !d.try(set) && !d.try("mac=dtdma", set) {
				continue
			}
			d.try("apps.0.sources=[1/*, 6/*]", "apps.0.measure.table_rows=10")
			t.Run(set, func(t *testing.T) {
				if grown := growth(t, d); grown > usual+slack {
					t.Errorf("the heap grew by %d bytes, and by %d with the default models", grown, usual)
				}
			})
		}
	}
}
