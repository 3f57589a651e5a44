package adapters

import (
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

// cpuTime returns what this process and its reaped children have used.
func cpuTime(b *testing.B) (total time.Duration) {
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		if err := syscall.Getrusage(who, &usage); err != nil {
			b.Fatal(err)
		}
		total += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	return total
}

// BenchmarkOverhead sets the CPU time of a run on ns-3, both processes together,
// against that of a plain ns-3 program with the same nodes and traffic.
func BenchmarkOverhead(b *testing.B) {
	run(b, load(b, "ns3", light, "duration=1ms")) // builds the federate
	stock := filepath.Join(b.TempDir(), "stock")
	execute := func(b *testing.B, name string, args ...string) {
		if out, err := exec.Command(name, args...).CombinedOutput(); err != nil {
			b.Fatalf("%v\n%s", err, out)
		}
	}
	execute(b, "c++", "-O2", "-std=c++17", testenv.Root("tools/bench/yardstick/stock_ns3.cc"), "-o", stock,
		"-lns3-wave", "-lns3-wifi", "-lns3-propagation", "-lns3-mobility", "-lns3-network", "-lns3-core")
	for _, c := range []struct{ scenario, nodes, seconds string }{{"highway-light", "highway-100", "5"}, {"highway-dense", "highway-400", "0.5"}} {
		b.Run(c.scenario, func(b *testing.B) {
			dir := testenv.Root("testdata/reference")
			s := load(b, "ns3", filepath.Join(dir, c.scenario+".yaml"), "duration="+c.seconds+"s")
			var plain, bridged time.Duration
			for b.Loop() {
				start := cpuTime(b)
				execute(b, stock, "--nodes="+filepath.Join(dir, c.nodes+".csv"), "--seconds="+c.seconds)
				between := cpuTime(b)
				run(b, s)
				plain, bridged = plain+between-start, bridged+cpuTime(b)-between
			}
			b.ReportMetric(plain.Seconds()/float64(b.N), "stock-s")
			b.ReportMetric(bridged.Seconds()/plain.Seconds(), "bridged/stock")
		})
	}
}
