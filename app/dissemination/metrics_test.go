package dissemination

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/app/internal/apptest"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestHistogramQuantilesAreWithinOnePercent(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h, exact := histogram{}, []float64{}
		for _, ns := range rapid.SliceOfN(rapid.Int64Range(0, int64(240*time.Hour)), 1, 200).Draw(t, "times") {
			h.add(sim.Time(ns))
			exact = append(exact, sim.Time(ns).Seconds())
		}
		slices.Sort(exact)
		q := rapid.Float64Range(0.01, 1).Draw(t, "q")
		if got, want := h.quantile(q), stat.Quantile(q, stat.Empirical, exact, nil); math.Abs(got-want) > max(0.01*want, 1e-6) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

// visitor is a host whose application falls silent when it leaves.
type visitor struct {
	app.Host
	application app.Application
	gone        bool
}

func (v *visitor) NewTimer(fire func()) *sim.Timer {
	return v.Host.NewTimer(func() {
		if !v.gone {
			fire()
		}
	})
}

func (v *visitor) Receive(m *mac.Message) {
	if !v.gone {
		v.application.Receive(m)
	}
}

func (v *visitor) Stop() {
	if !v.gone {
		v.gone = true
		v.application.(app.Stopper).Stop()
	}
}

// visit is an application that leaves after five seconds.
type visit struct{ settings }

func (s visit) Start(h app.Host) app.Application {
	v := &visitor{Host: h}
	v.application = s.settings.Start(v)
	h.NewTimer(v.Stop).After(5 * time.Second)
	return v
}

func TestTheRecorderForgetsWhoHasLeftAndStillCountsThem(t *testing.T) {
	const visitors = 100 // one a second, each a source
	run := func(rows int) *results.Run {
		s := using(noRepair{})
		s.Sources, s.Terms.Hops, s.Measure.Rows = names{"*"}, 1, rows
		w := &apptest.World{Range: reach}
		for i := range visitors {
			r := w.Add(fmt.Sprint(i), control.Motion{Pos: sim.Point{X: float64(i % 7 * 100)}}, visit{s}).App.(*visitor).application.(*node).recorder
			w.RunUntil(w.Now() + time.Second)
			pairs := 0
			for _, trip := range r.trips {
				pairs += len(trip.pairs)
			}
			// Five are live, and a trip outlasts its source by a lifetime of 3 s.
			if len(r.trips) > 9 || len(r.tripOf) > 9 || pairs > 9*5 || len(r.listed) > rows {
				t.Fatalf("at %v it keeps %d trips, %d pairs and %d rows", w.Now(), len(r.trips), pairs, len(r.listed))
			}
		}
		return w.Finish()
	}
	whole, short := run(10000), run(10)
	if diff := cmp.Diff(whole.Summary.Metrics, short.Summary.Metrics); diff != "" {
		t.Error(diff)
	}
	if len(whole.Summary.Notes) > 0 || !strings.Contains(strings.Join(short.Summary.Notes, ""), "first 10 rows") {
		t.Errorf("notes: %q and %q", whole.Summary.Notes, short.Summary.Notes)
	}
	table, reached := whole.Table("dissemination_vehicles"), 0.0
	for _, n := range table.Numbers("received") {
		reached += min(n, 1)
	}
	for name, want := range map[string]float64{
		"reached_ratio":   reached / float64(len(table.Rows)),
		"throughput_kbps": stat.Mean(table.Numbers("throughput_kbps"), nil),
	} {
		if got := whole.Summary.Metrics["dissemination_"+name]; math.Abs(got-want) > 1e-9 || reached == 0 || int(reached) == len(table.Rows) {
			t.Errorf("%s is %v, and the table's %d rows give %v", name, got, len(table.Rows), want)
		}
	}
}
