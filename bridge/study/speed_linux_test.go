package study

import (
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"
)

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail for this process
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkThousandRuns reports how busy a sweep keeps the cores, which needs an idle
// machine, and the share of its CPU time that lies outside the pool of runs.
func BenchmarkThousandRuns(b *testing.B) {
	path := filepath.Join(b.TempDir(), "thousand.yaml")
	if err := os.WriteFile(path, []byte("base: {duration: 2s}\nseeds: 100\naxes: {mobility.vehicles: [20, 40, 60, 80, 100], beacon.bytes: [100, 300]}"), 0o666); err != nil {
		b.Fatal(err)
	}
	var pool time.Duration
	began := cpuTime()
	for b.Loop() {
		must(must(Load(path)).Run(b.Context(), Options{Out: b.TempDir(), Progress: func(p Progress) {
			switch p.Done {
			case 0:
				pool -= cpuTime()
			case p.Total:
				pool += cpuTime()
			}
		}}))
	}
	used := (cpuTime() - began).Seconds()
	b.ReportMetric(100*used/b.Elapsed().Seconds()/float64(runtime.GOMAXPROCS(0)), "%busy")
	b.ReportMetric(100*(1-pool.Seconds()/used), "%outside")
	b.ReportMetric(used/float64(b.N), "cpu-s/op")
}
