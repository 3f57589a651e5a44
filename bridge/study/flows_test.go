package study

import (
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/sim"
)

// caller sends unicasts to v0, or has a metric of its own with one of our names.
type caller struct {
	Counts bool `key:"counts" doc:"whether it counts in place of sending"`
}

func (c caller) Start(host app.Host) app.Application {
	n := app.NodeOf(host)
	if c.Counts {
		n.Count("flow_delivery", 7)
	} else if n.ID() != "v0" {
		n.Every(50*time.Millisecond, func() { n.Unicast("v0", 9, 100, nil) })
	}
	return nil
}

var registerCaller = sync.OnceValue(func() error {
	return bridge.Register(sim.Model[app.Model]{Name: "caller", Defaults: caller{}})
})

func TestASweepPlotsFlows(t *testing.T) {
	if err := registerCaller(); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		counts, plots string
		want          []string
	}{
		{"false", "", []string{"end-to-end-delay", "end-to-end-delivery", "end-to-end-throughput", "hops", "jitter"}},
		{"true", "", nil},
		{"true", "plots: [{x: cars, y: flow_delivery}]", []string{"flow-delivery"}},
	} {
		out := t.TempDir()
		run(t, studyFile(t, `
base: {duration: 300ms, mobility: {model: highway, length_m: 100}, apps: [{model: caller, counts: `+c.counts+`}]}
seeds: 2
axes: [{name: cars, key: mobility.vehicles, values: [3, 5]}]
`+c.plots), out)
		var got []string
		for _, path := range find(out, "plots/*-by-cars.svg") {
			name := strings.TrimSuffix(filepath.Base(path), "-by-cars.svg")
			if name != "channel-busy-ratio" && name != "range-of-90-delivery" {
				got = append(got, name)
			}
		}
		slices.Sort(got)
		if !slices.Equal(got, c.want) {
			t.Errorf("counts %s, %q: the plots are %q, want %q", c.counts, c.plots, got, c.want)
		}
	}
}
