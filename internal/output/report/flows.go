package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/output/flows"
	"github.com/v2xbridge/v2xbridge/results"
)

// flowFigure is a metric of all flows, and the column that has it for each, if there is one.
type flowFigure struct {
	metric, column, title string
	Quantity
}

var flowFigures = []flowFigure{
	{"flow_delivery", "delivery", "Delivery", Quantity{"end-to-end delivery", "%", 100}},
	{"flow_delay_mean_ms", "delay_mean_ms", "Delay", Quantity{"end-to-end delay", "ms", 1}},
	{"flow_throughput_kbps", "throughput_kbps", "Throughput", Quantity{"end-to-end throughput", "kb/s", 1}},
	{"flow_jitter_mean_ms", "jitter_mean_ms", "Jitter", Quantity{"jitter", "ms", 1}},
	{"flow_hops_mean", "hops_mean", "Hops", Quantity{"hops", "", 1}},
	{"routing_load", "", "Routing load", Quantity{"routing packets per delivery", "", 1}},
}

var flowHeadlines = []headline{
	{"delivered end to end", "flow_delivery", 100, "%", "%s of %s packets", []string{"flow_received", "flow_sent"}},
	{"end-to-end delay", "flow_delay_mean_ms", 1, "ms", "mean of those delivered", nil},
	{"throughput of all flows", "flow_throughput_kbps", 1, "kb/s", "flows: %s", []string{"flow_count"}},
	{"mean jitter", "flow_jitter_mean_ms", 1, "ms", "", nil},
	{"mean hops", "flow_hops_mean", 1, "", "", nil},
	{"routing load", "routing_load", 1, "", "%s routing packets for %s delivered", []string{"routing_packets", "flow_received"}},
}

// FlowMetrics returns the metrics of flows that are worth a plot.
func FlowMetrics() (names []string) {
	for _, f := range flowFigures {
		names = append(names, f.metric)
	}
	return names
}

// DescribeFlows is Describe for a name that is known not to be a user's.
func DescribeFlows(name string) Quantity {
	for _, f := range flowFigures {
		if name == f.metric || name == flows.Table+"."+f.column {
			return f.Quantity
		}
	}
	if name == "routing_bytes" {
		return Quantity{"routing overhead", "bytes", 1}
	}
	return Describe(name)
}

// Flows returns a run's flows as people read them, or nil.
func Flows(run *results.Run) *results.Table {
	t := run.Table(flows.Table)
	ports := columns(t, "source_port", "destination_port")
	if ports == nil || len(t.Columns) < 4 {
		return nil
	}
	shown := &results.Table{Columns: []string{"flow", "from", "to", "protocol"}}
	for i, row := range t.Rows {
		shown.Add(fmt.Sprint(row[0]), withPort(row[1], ports[0][i]), withPort(row[2], ports[1][i]), row[3])
	}
	sent := flowFigure{column: "sent", title: "Sent", Quantity: Quantity{Scale: 1}}
	for _, f := range append([]flowFigure{sent}, flowFigures...) {
		values := t.Numbers(f.column)
		if values == nil {
			continue
		}
		shown.Columns = append(shown.Columns, Quantity{Name: strings.ToLower(f.title), Unit: f.Unit}.Label())
		for i, value := range values {
			text := absent
			if finite(value) {
				text = Rounded(value, f.Scale)
			}
			shown.Rows[i] = append(shown.Rows[i], text)
		}
	}
	return shown
}

func withPort(node any, port float64) string {
	name := fmt.Sprint(node)
	if number, ok := node.(float64); ok { // a stored table takes a node's number for a quantity
		name = strconv.FormatFloat(number, 'f', -1, 64)
	}
	switch {
	case !finite(port):
		return name
	case strings.Contains(name, ":"):
		name = "[" + name + "]"
	}
	return fmt.Sprintf("%s:%.0f", name, port)
}

// ofData returns the numbers of the flows with data, and a figure of each in its unit. Both are nil if none has it.
func (f flowFigure) ofData(run *results.Run) (numbers []string, values []float64) {
	t := run.Table(flows.Table)
	for i, value := range t.Numbers(f.column) {
		if protocol := slices.Index(t.Columns, "protocol"); protocol >= 0 && t.Rows[i][protocol] != flows.TCPAck {
			numbers, values = append(numbers, fmt.Sprint(t.Rows[i][0])), append(values, value*f.Scale)
		}
	}
	if noneFinite(values) {
		return nil, nil
	}
	return numbers, values
}

func noneFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return finite(v) })
}

func (f flowFigure) axis() Axis {
	a := Axis{Label: f.Label(), FromZero: true}
	if f.Scale == 100 {
		a.Max = 100
	}
	return a
}

func (f flowFigure) bars(title, label string, names []string, values []float64) *Plot {
	if noneFinite(values) {
		return nil
	}
	s := Series{Y: values}
	for i := range values {
		s.X = append(s.X, float64(i))
	}
	return &Plot{Title: title, Kind: Bars, X: Axis{Label: label, Names: names}, Y: f.axis(), Series: []Series{s}}
}

// spread draws the distribution of a figure over a run's flows.
func (f flowFigure) spread(run *results.Run) *Plot {
	_, values := f.ofData(run)
	if values == nil {
		return nil
	}
	values = slices.DeleteFunc(values, func(v float64) bool { return !finite(v) })
	slices.Sort(values)
	const mostSteps = 200
	s, n := Series{plain: true}, len(values)
	steps := min(n, mostSteps)
	for step := range steps {
		at := values[(step+1)*n/steps-1]
		s.X, s.Y = append(s.X, at, at), append(s.Y, 100*float64(step)/float64(steps), 100*float64(step+1)/float64(steps))
	}
	return &Plot{Title: f.title + " over the flows", X: f.axis(), Y: percentAxis("cumulative share of flows"), Series: []Series{s}}
}

// flows shows a bar for each flow, or their distribution if they are many. Hops are left out if all are 1.
func (p *Page) flows(run *results.Run) {
	const mostBars = 20
	var plots []*Plot
	for _, f := range flowFigures {
		switch numbers, values := f.ofData(run); {
		case f.column == "hops_mean" && run.Summary.Metrics[f.metric] == 1:
		case len(values) > mostBars:
			plots = append(plots, f.spread(run))
		default:
			plots = append(plots, f.bars(f.title+" of each flow", "flow", numbers, values))
		}
	}
	p.section("Flows", plots...)
	p.Table("The flows", Flows(run))
}

// comparedFlows draws each total with a bar a run, and then how delivery and delay are spread over the flows.
func comparedFlows(names []string, runs []*Stored, overlaid func(func(*results.Run) *Plot) *Plot) (plots []*Plot) {
	for _, f := range flowFigures {
		var shown []string
		var values []float64
		for i, r := range runs {
			if value, ok := r.parts().Ours.Summary.Metrics[f.metric]; ok {
				shown, values = append(shown, names[i]), append(values, value*f.Scale)
			}
		}
		plots = append(plots, f.bars(f.title+" of all flows", "run", shown, values))
	}
	return append(plots, overlaid(flowFigures[0].spread), overlaid(flowFigures[1].spread))
}
