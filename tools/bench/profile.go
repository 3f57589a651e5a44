//go:build linux

package main

import (
	"context"
	"os"
	"runtime/pprof"

	"github.com/v2xbridge/v2xbridge/bridge"
)

// profilePath is where go build looks for a profile, by which it inlines the calls that matter.
const profilePath = "cmd/v2xbridge/default.pgo"

// profile writes that profile, from runs of the present source in this process.
func (b *bench) profile() {
	town, blocks := b.town().mobility, b.record("small", square(1500, 8000))
	runs := [][]string{
		{"highway", "duration=300s"},
		{"highway", "duration=300s", "radio.fading=none", "results={bin_m: 50, range_m: 1000}"},
		{"dtdma", blocks, "duration=6s"},
		{"dtdma", blocks, "duration=4s", "mac=busy-coll", "beacon.period=asv3"},
		{"lte-v2x"},
	}
	for _, r := range radios {
		runs = append(runs, []string{b.empty(), town, r.set, "duration=2s"})
	}
	out := must(os.Create(profilePath))
	must(0, pprof.StartCPUProfile(out))
	for _, r := range runs {
		must(must(bridge.Load(r[0], r[1:]...)).Run(context.Background(), bridge.Options{Threads: 1}))
	}
	pprof.StopCPUProfile()
	must(0, out.Close())
}
