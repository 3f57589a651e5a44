package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/v2xbridge/v2xbridge/results"
)

// plotted are the tables that a run's report shows only as figures.
var plotted = []string{"timeline", "latency", "gap", "update_distance", "arrival", "age", "load_map", "send_times", "loss_runs", "resource_grid"}

// setup is what the report reads from a run's settings.
type setup struct {
	Seed                   uint64
	Mobility, Network, MAC model
	Radio                  struct{ Propagation model }
	Beacon                 struct{ Period, Power model }
}

type model struct{ Model string }

func readSetup(run *results.Run) (s setup) {
	_ = yaml.Unmarshal(run.Scenario, &s) // what cannot be read goes unmentioned
	return s
}

func (s setup) String() string {
	var parts []string
	for _, part := range [][2]string{
		{"mobility", s.Mobility.Model}, {"network", s.Network.Model}, {"propagation", s.Radio.Propagation.Model},
		{"period", s.Beacon.Period.Model}, {"power", s.Beacon.Power.Model},
	} {
		if part[1] != "" {
			parts = append(parts, part[0]+" "+part[1])
		}
	}
	if len(parts) > 0 {
		parts = append(parts, fmt.Sprint("seed ", s.Seed))
	}
	return strings.Join(parts, " · ")
}

// Run returns the report of one run. Any of its tables and metrics may be absent.
func Run(run *results.Run) *Page {
	s, m := readSetup(run), metrics(run.Summary.Metrics)
	title := "A run"
	if nodes, ok := m["nodes"]; ok && s.MAC.Model != "" {
		title = fmt.Sprintf("%s nodes on %s for %s s", format(nodes), s.MAC.Model, format(m["simulated_s"]))
	}
	p := NewPage(title, s.String())
	p.status(run.Summary)
	p.headlines(m, runHeadlines)
	p.requirements(run)
	p.notes(run.Summary)
	p.ownResults(run)
	p.section("Dissemination", routeDelivery(run.Table("dissemination")), timeToReach(run.Table("dissemination")))
	p.section("Delivery", delivery(run.Table("pdr")), arrival(run.Table("arrival")))
	p.section("Channel load", loadOverTime(run.Table("timeline")), loadMap(run.Table("load_map")))
	p.section("Sidelink", resourceGrids(run.Table("resource_grid"))...)
	p.section("Freshness", updateDistance(run.Table("update_distance")), age(run.Table("age")), lossRuns(run.Table("loss_runs")))
	p.section("Timing", latency(run),
		times(run.Table("gap"), "Gap between receptions", "time between two receptions from one sender (ms)"), sendTimes(run.Table("send_times")))
	p.section("Views", views(run))

	p.Heading("Data and settings")
	for _, t := range run.Tables {
		_, base, _ := strings.Cut(t.Name, ".")
		if !slices.Contains(plotted, t.Name) && !slices.Contains(plotted, base) {
			p.foldedTable(t.Name+".csv", t)
		}
	}
	p.appendix(run)
	return p
}

// Mirror returns the report of a comparison, whose table "mirror" sets the native
// network against another. sides are the two runs of its first seed, or nil.
func Mirror(comparison *results.Run, against string, sides [2]*results.Run) *Page {
	s := readSetup(comparison)
	p := NewPage("The native network against "+against, s.String())
	p.status(comparison.Summary)
	p.headlines(comparison.Summary.Metrics, []headline{
		{"largest gap", "largest_gap_points", 1, "points", "at %s to %s m", []string{"largest_gap_from_m", "largest_gap_to_m"}},
		{"beyond sampling error", "beyond_error_points", 1, "points", "seeds: %s", []string{"seeds"}},
		{"channel busy, native", "native_channel_busy_ratio", 100, "%", "", nil},
		{"channel busy, " + against, against + "_channel_busy_ratio", 100, "%", "", nil},
		{"speed ratio", "speed_ratio", 1, "×", "%s s against %s s", []string{"native_wall_s", against + "_wall_s"}},
	})
	t, names := comparison.Table("mirror"), [2]string{"native", against}
	p.section("All seeds", mirrorDelivery(t, names), mirrorGap(t, against))
	p.Table("", t)
	p.notes(comparison.Summary)
	if sides[0] != nil && sides[1] != nil {
		both := func(draw func(*results.Run) *Plot) *Plot {
			return overlay(names[:], []*Plot{draw(sides[0]), draw(sides[1])})
		}
		p.section("The first seed", both(func(r *results.Run) *Plot { return busyOverTime(r.Table("timeline")) }), both(latency))
		metrics := &results.Table{Columns: []string{"metric", names[0], names[1]}}
		for _, name := range slices.Sorted(maps.Keys(sides[0].Summary.Metrics)) {
			if other, ok := sides[1].Summary.Metrics[name]; ok {
				metrics.Add(name, sides[0].Summary.Metrics[name], other)
			}
		}
		p.foldedTable("Metrics of both sides", metrics)
	}
	p.Heading("Data and settings")
	p.appendix(comparison)
	return p
}

// section adds the plots that are not nil under a heading, if there are any.
func (p *Page) section(heading string, plots ...*Plot) {
	for i, plot := range slices.DeleteFunc(plots, func(plot *Plot) bool { return plot == nil }) {
		if i == 0 {
			p.Heading(heading)
		}
		p.Plot(*plot)
	}
}

func (p *Page) foldedTable(title string, t *results.Table) {
	if p.Table(title, t); len(t.Rows) > 0 {
		p.blocks[len(p.blocks)-1].Folded = true
	}
}

func (p *Page) status(s results.Summary) {
	switch s.Status {
	case results.Interrupted:
		p.Warning("The run was interrupted. These are the results up to that point.")
	case results.Failed:
		p.Warning("The run failed, and these are the results up to that point: " + s.Cause)
	}
}

func (p *Page) notes(s results.Summary) {
	if len(s.Notes) > 0 {
		p.Heading("Approximations and limits")
	}
	for _, note := range s.Notes {
		p.Text(note)
	}
}

func (p *Page) appendix(run *results.Run) {
	all := &results.Table{Columns: []string{"metric", "value"}}
	for _, name := range slices.Sorted(maps.Keys(run.Summary.Metrics)) {
		all.Add(name, run.Summary.Metrics[name])
	}
	p.foldedTable("summary.json", all)
	if len(run.Scenario) > 0 {
		p.Code("scenario.yaml", string(run.Scenario))
	}
}

type metrics map[string]float64

// headline is a Number, if the run has its metric. The remark is a format for further metrics.
type headline struct {
	label, metric string
	scale         float64
	unit, remark  string
	remarked      []string
}

var runHeadlines = []headline{
	{"delivered", "pdr", 100, "%", "over all distances", nil},
	{"pairs with compatible radios", "compatible_share", 100, "%", "only they count as expected", nil},
	{"channel busy", "channel_busy_ratio", 100, "%", "mean of all nodes", nil},
	{"frames sent", "frames_sent", 1, "", "%s received", []string{"frames_received"}},
	{"mean latency", "latency_mean_ms", 1, "ms", "99 %% within %s ms", []string{"latency_p99_ms"}},
	{"mean reception gap", "gap_mean_ms", 1, "ms", "99 %% within %s ms", []string{"gap_p99_ms"}},
	{"mean information age", "age_mean_ms", 1, "ms", "", nil},
	{"reached by the route", "dissemination_reached_ratio", 100, "%", "of the vehicles in its area", nil},
	{"emergency vehicle's trip", "travel_time_emergency_s", 1, "s", "all vehicles: %s s", []string{"travel_time_s"}},
	{"hard brakes", "traffic_hard_brakes", 1, "", "%s collisions", []string{"traffic_collisions"}},
}

func (p *Page) headlines(m metrics, lines []headline) {
	var numbers []Number
	for _, h := range lines {
		value, ok := m[h.metric]
		if !ok {
			continue
		}
		var values []any
		for _, name := range h.remarked {
			values = append(values, brief(m[name]))
		}
		numbers = append(numbers, Number{brief(value * h.scale), h.unit, h.label, fmt.Sprintf(h.remark, values...)})
	}
	p.Numbers(numbers...)
}

// brief prints a number to three digits, or all those before the point.
func brief(n float64) string {
	scale := 1.0
	for size := math.Abs(n); size > 0 && size*scale < 100; {
		scale *= 10
	}
	return format(math.Round(n*scale) / scale)
}
