package dissemination

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// ratio is NaN, and so left out of the results, when there was nothing to measure.
func ratio(a, b int) float64 { return float64(a) / float64(b) }

func (s share) value() float64 { return ratio(s.hit, s.of) }

func seconds(t sim.Time) float64 {
	if t == never {
		return math.NaN()
	}
	return t.Seconds()
}

// Warnings lets the run say why there are no figures.
func (r *recorder) Warnings() []string {
	if r.begun > 0 {
		return nil
	}
	return []string{"dissemination: no vehicle matched both sources and measure.sources, so no message was measured"}
}

func (r *recorder) Report(run *results.Run) {
	set := func(name string, value float64) { run.Summary.Set("dissemination_"+name, value) }
	r.closeTrips(func(*trip) bool { return true })
	set("within_10m_ratio", r.prompt.value())
	set("every_10m_ratio", r.stretches.value())
	if r.yielded > 0 {
		set("vehicles_made_way", float64(r.yielded))
	}
	r.reportDistances(run, set)
	r.reportVehicles(run, set)
	r.reportFrames(run, set)
	if len(r.switches) > 0 {
		run.AddTable("dissemination_switch", "time_s", "source", "interval", "repair").Rows = r.switches
	}
	if r.reached.of > r.Rows || r.switched > r.Rows {
		run.Summary.Notes = append(run.Summary.Notes, fmt.Sprintf(
			"dissemination: the tables of vehicles and switches stop at their first %d rows, though the metrics count all; raise measure.table_rows, or narrow measure.sources", r.Rows))
	}
}

func (r *recorder) reportDistances(run *results.Run, set func(string, float64)) {
	table := run.AddTable("dissemination", "from_m", "to_m", "expected", "received", "delivery_ratio", "delay_median_s", "delay_p95_s", "hops_mean")
	var all share
	delays := histogram{}
	for i, b := range r.bins {
		table.Add(float64(i)*r.Bin, float64(i+1)*r.Bin, b.of, b.hit, b.value(),
			b.delays.quantile(0.5), b.delays.quantile(0.95), ratio(b.hops, b.hit))
		all = share{all.of + b.of, all.hit + b.hit}
		for start, c := range b.delays {
			delays.join(start, c)
		}
	}
	set("messages_received", float64(all.hit))
	set("delivery_ratio", all.value())
	set("delay_median_s", delays.quantile(0.5))
	set("delay_p95_s", delays.quantile(0.95))
}

func (r *recorder) reportVehicles(run *results.Run, set func(string, float64)) {
	table := run.AddTable("dissemination_vehicles", "source", "vehicle", "expected", "received", "throughput_kbps", "first_reached_s", "source_arrived_s", "warning_s")
	slices.SortStableFunc(r.listed, func(a, b listedPair) int { return cmp.Compare(a.trip.number, b.trip.number) })
	for _, p := range r.listed {
		table.Add(p.trip.id, p.vehicle, int(p.expected), int(p.received), p.trip.throughput(int(p.received)), seconds(p.first), seconds(p.arrival), seconds(p.warning()))
	}
	set("messages_sent", float64(r.measured))
	set("reached_ratio", r.reached.value())
	set("throughput_kbps", r.throughputs/float64(r.reached.of))
	set("warned_ratio", r.warned.value())
	set("warning_median_s", r.warnings.quantile(0.5))
	set("warning_p5_s", r.warnings.quantile(0.05))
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
