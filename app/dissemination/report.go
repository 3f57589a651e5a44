package dissemination

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// ratio is NaN, and so left out of the results, when there was nothing to measure.
func ratio(a, b int) float64 { return float64(a) / float64(b) }

func (s share) value() float64 { return ratio(s.hit, s.of) }

func quantile(q float64, values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return stat.Quantile(q, stat.Empirical, values, nil)
}

func seconds(t sim.Time) float64 {
	if t == never {
		return math.NaN()
	}
	return t.Seconds()
}

func (r *recorder) Report(run *results.Run) {
	set := func(name string, value float64) { run.Summary.Set("dissemination_"+name, value) }
	if len(r.trips) == 0 {
		run.Summary.Notes = append(run.Summary.Notes, "dissemination: no vehicle matched both sources and measure.sources, so no message was measured")
	}
	set("within_10m_ratio", r.prompt.value())
	set("every_10m_ratio", r.stretches.value())
	if len(r.yielded) > 0 {
		set("vehicles_made_way", float64(len(r.yielded)))
	}
	r.reportDistances(run, set)
	r.reportVehicles(run, set)
	r.reportFrames(run, set)
	if len(r.switches) > 0 {
		run.AddTable("dissemination_switch", "time_s", "source", "interval", "repair").Rows = r.switches
	}
}

func (r *recorder) reportDistances(run *results.Run, set func(string, float64)) {
	table := run.AddTable("dissemination", "from_m", "to_m", "expected", "received", "delivery_ratio", "delay_median_s", "delay_p95_s", "hops_mean")
	var all share
	var delays []float64
	for i, b := range r.bins {
		table.Add(float64(i)*r.Bin, float64(i+1)*r.Bin, b.of, b.hit, b.value(),
			quantile(0.5, b.delays), quantile(0.95, b.delays), ratio(b.hops, b.hit))
		all = share{all.of + b.of, all.hit + b.hit}
		delays = append(delays, b.delays...)
	}
	set("messages_received", float64(all.hit))
	set("delivery_ratio", all.value())
	set("delay_median_s", quantile(0.5, delays))
	set("delay_p95_s", quantile(0.95, delays))
}

func (r *recorder) reportVehicles(run *results.Run, set func(string, float64)) {
	table := run.AddTable("dissemination_vehicles", "source", "vehicle", "expected", "received", "throughput_kbps", "first_reached_s", "source_arrived_s", "warning_s")
	var reached, warned share
	var warnings []float64
	messages, throughputs := 0, 0.0
	for _, t := range r.trips {
		messages += t.messages
		for _, p := range t.pairs {
			if p.expected == 0 {
				continue
			}
			reached.of++
			if p.first != never {
				reached.hit++
			}
			warning := math.NaN()
			if p.arrival != never {
				warned.of++
				if warning = 0; p.first != never && p.first < p.arrival {
					warned.hit++
					warning = (p.arrival - p.first).Seconds()
				}
				warnings = append(warnings, warning)
			}
			throughput := float64(p.bytes) * 8 / 1000 / (t.end - t.start).Seconds()
			throughputs += throughput
			table.Add(t.id, p.id, p.expected, p.received, throughput, seconds(p.first), seconds(p.arrival), warning)
		}
	}
	set("messages_sent", float64(messages))
	set("reached_ratio", reached.value())
	set("throughput_kbps", throughputs/float64(reached.of))
	set("warned_ratio", warned.value())
	set("warning_median_s", quantile(0.5, warnings))
	set("warning_p5_s", quantile(0.05, warnings))
}

func (r *recorder) reportFrames(run *results.Run, set func(string, float64)) {
	table := run.AddTable("dissemination_frames", "purpose", "frames", "bytes")
	bytes := 0
	for why, name := range purposeNames {
		table.Add(name, r.frames[why], r.bytes[why])
		bytes += r.bytes[why]
	}
	set("overhead", ratio(bytes, r.payload))
	set("retries_per_message", ratio(r.frames[repaired], r.messages))
}
