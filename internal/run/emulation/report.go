package emulation

import (
	"fmt"
	"math"
	"time"

	"github.com/v2xbridge/v2xbridge/results"
)

// lateness is a histogram of delays in wall time, in bins of 0.1 ms up to a second.
type lateness struct {
	bins        [10000]int
	count       int
	total, most time.Duration
}

const latenessBin = 100 * time.Microsecond

func (l *lateness) add(d time.Duration) {
	d = max(0, d)
	l.bins[min(int(d/latenessBin), len(l.bins)-1)]++
	l.count, l.total, l.most = l.count+1, l.total+d, max(l.most, d)
}

func (l *lateness) merge(other *lateness) {
	for i, n := range other.bins {
		l.bins[i] += n
	}
	l.count, l.total, l.most = l.count+other.count, l.total+other.total, max(l.most, other.most)
}

// p99 returns the upper edge of the bin that holds the 99th percentile.
func (l *lateness) p99() time.Duration {
	below := 0
	for i, n := range l.bins[:len(l.bins)-1] {
		below += n
		if 100*below >= 99*l.count {
			return min(time.Duration(i+1)*latenessBin, l.most)
		}
	}
	return l.most
}

// milliseconds returns the mean, the 99th percentile and the maximum.
func (l *lateness) milliseconds() (mean, p99, most float64) {
	if l.count == 0 {
		return math.NaN(), math.NaN(), math.NaN()
	}
	return 1000 * l.total.Seconds() / float64(l.count), 1000 * l.p99().Seconds(), 1000 * l.most.Seconds()
}

func (v *Service) report(run *results.Run) {
	table := run.AddTable("emulation", "group", "packets_in", "packets_out", "malformed", "dropped", "late_in_mean_ms", "late_in_max_ms", "late_out_mean_ms", "late_out_max_ms")
	all := new(lateness)
	var in, out, malformed, dropped int
	for _, d := range v.devices {
		meanIn, _, mostIn := d.lateIn.milliseconds()
		meanOut, _, mostOut := d.lateOut.milliseconds()
		table.Add(d.group, d.lateIn.count, d.lateOut.count, d.malformed, d.dropped.Load(), meanIn, mostIn, meanOut, mostOut)
		all.merge(&d.lateIn)
		all.merge(&d.lateOut)
		in, out, malformed, dropped = in+d.lateIn.count, out+d.lateOut.count, malformed+d.malformed, dropped+int(d.dropped.Load())
		if d.malformedWhy != nil {
			v.Warn(fmt.Sprintf("group %s: %d packets from outside were dropped, the first as a %v", d.group, d.malformed, d.malformedWhy))
		}
		if d.lost != nil {
			v.Warn(fmt.Sprintf("group %s: some packets could not be sent out: %v", d.group, d.lost))
		}
	}
	mean, p99, most := all.milliseconds()
	for name, value := range map[string]float64{
		"packets_in": float64(in), "packets_out": float64(out), "malformed": float64(malformed), "dropped": float64(dropped),
		"late_mean_ms": mean, "late_p99_ms": p99, "late_max_ms": most,
	} {
		run.Summary.Set("emulation_"+name, value)
	}
	if all.p99() > noticeablyLate {
		v.Warn(fmt.Sprintf("the run did not keep up with the wall clock: one emulated packet in a hundred was %.0f ms late or more", p99))
	}
}
