package flows

import (
	"fmt"
	"math"

	"github.com/v2xbridge/v2xbridge/results"
)

// Table is the name of the table that has a row for each flow.
const Table = "flows"

// figures are the table's columns. The summary has the same for all data, with "flow_" before each name.
// One that has nothing to measure is not finite.
var figures = []struct {
	name string
	of   func(Counts) float64
}{
	{"sent", func(c Counts) float64 { return float64(c.Sent) }},
	{"received", func(c Counts) float64 { return float64(c.Received) }},
	{"delivery", func(c Counts) float64 { return mean(float64(c.Received), c.Sent) }},
	{"delay_mean_ms", func(c Counts) float64 { return mean(1000*c.Delay, c.Received) }},
	{"throughput_kbps", Counts.throughput},
	{"jitter_mean_ms", func(c Counts) float64 { return mean(1000*c.Jitter, c.Pairs) }},
	{"hops_mean", func(c Counts) float64 { return mean(float64(c.Hops), c.Traced) }},
	{"received_bytes", func(c Counts) float64 { return float64(c.Bytes) }},
}

func mean(sum float64, n int) float64 {
	if n == 0 {
		return math.NaN()
	}
	return sum / float64(n)
}

// throughput is in kb/s. A single packet has no rate.
func (c Counts) throughput() float64 {
	switch {
	case c.Bytes == 0:
		return 0
	case c.Sent < 2 || c.Last <= c.First:
		return math.NaN()
	}
	return 8 * float64(c.Bytes) / 1000 / (c.Last - c.First).Seconds()
}

// Report adds the table and the summary's totals to a run, unless there is nothing to say. It leaves the Meter as it is.
func (m *Meter) Report(run *results.Run) {
	total := m.rest
	if rows := m.rows(); len(rows) > 0 {
		table := run.AddTable(Table, "flow", "source", "destination", "protocol", "source_port", "destination_port")
		for _, figure := range figures {
			table.Columns = append(table.Columns, figure.name)
		}
		count := m.restOf
		for i, f := range rows {
			row := []any{i + 1, f.Source, f.Destination, f.Protocol, port(f.SourcePort), port(f.DestinationPort)}
			for _, figure := range figures {
				row = append(row, figure.of(f.Counts))
			}
			table.Add(row...)
			if f.Protocol != TCPAck {
				total.add(f.Counts)
				count++
			}
		}
		run.Summary.Set("flow_count", float64(count))
		for _, figure := range figures {
			run.Summary.Set("flow_"+figure.name, figure.of(total))
		}
	}
	if m.restOf > 0 {
		run.Summary.Notes = append(run.Summary.Notes, fmt.Sprintf("%s.csv stops at its first %d flows, though the metrics count all; raise results.flow_rows", Table, m.mostRows))
	}
	if m.routingPackets > 0 {
		run.Summary.Set("routing_packets", float64(m.routingPackets))
		run.Summary.Set("routing_bytes", float64(m.routingBytes))
		run.Summary.Set("routing_load", mean(float64(m.routingPackets), total.Received))
	}
}

func port(p int) float64 {
	if p == NoPort {
		return math.NaN()
	}
	return float64(p)
}

// rows returns copies of the flows, with the packets that had no route.
func (m *Meter) rows() []flow {
	var rows []flow
	alike := map[Key][]int{}
	for i, f := range m.flows.all {
		rows = append(rows, *f)
		alike[f.withoutPorts()] = append(alike[f.withoutPorts()], i)
	}
	for _, f := range m.unrouted.all {
		if found := alike[f.Key]; len(found) == 1 {
			rows[found[0]].add(f.Counts)
		} else {
			rows = append(rows, *f)
		}
	}
	return rows
}
