package formula

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	_ "github.com/v2xbridge/v2xbridge/internal/testenv/seeded"
	"github.com/v2xbridge/v2xbridge/results"
)

func near(a, b, tolerance float64) bool { return a == b || math.Abs(a-b) <= tolerance }

func compute(t *testing.T, d *Data, g Grid, text string) Estimate {
	t.Helper()
	f, err := g.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return d.Estimate(f, nil)
}

// Student's sleep data (Biometrika, 1908); the interval is that of R's paired t.test.
func TestDifferencesArePaired(t *testing.T) {
	d := &Data{Axes: []string{"drug"}, Seeds: 10, Points: []*Point{
		{Labels: []Label{1.0}, Metrics: map[string]Samples{"sleep": {0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2}}},
		{Labels: []Label{2.0}, Metrics: map[string]Samples{"sleep": {1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4}}},
	}}
	got := compute(t, d, Grid{"drug": {1.0, 2.0}}, "sleep[drug == 1] - sleep[drug == 2]")
	if !near(got.Value, -1.58, 1e-9) || !near(got.Low, -2.4598858, 1e-6) || !near(got.High, -0.7001142, 1e-6) {
		t.Errorf("got %+v", got)
	}
}

func TestMeanHasStudentsIntervalOverTheSeedsPresent(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(-1000, 1000), 5, 5).Draw(t, "values")
		got, n := Samples(slices.Insert(slices.Clone(values), 2, math.NaN())).Mean()
		mean, deviation := stat.MeanStdDev(values, nil)
		if half := 2.7764451 * deviation / math.Sqrt(5); n != 5 || !near(got.Value, mean, 1e-9) || !near(got.High, mean+half, 1e-4) {
			t.Fatalf("got %+v of %d, want %v ± %v", got, n, mean, half)
		}
	})
	if one, _ := (Samples{3}).Mean(); one.Value != 3 || !math.IsNaN(one.Low) {
		t.Errorf("one seed gives %+v, but has no interval", one)
	}
}

func curveRun(column string, cells ...float64) *results.Run {
	run := new(results.Run)
	t := run.AddTable("t", "from_m", column)
	for row := range slices.Chunk(cells, 2) {
		t.Add(row[0], row[1])
	}
	return run
}

var macs = Grid{"mac": {"a", "b"}}

func TestFormulas(t *testing.T) {
	d := &Data{Axes: []string{"mac"}, Seeds: 1, Points: []*Point{
		NewPoint([]Label{"a"}, []*results.Run{curveRun("y", 0, 1, 10, 0.8, 20, 0.2, 30, 0)}, []string{"t.y"}),
		NewPoint([]Label{"b"}, []*results.Run{curveRun("y", 0, 1, 10, 1, 20, 1, 30, 0.6)}, []string{"t.y"}),
	}}
	for text, want := range map[string]float64{
		`t.y`:                                                 0.7,
		`t.y[mac != "b" && from_m <= 10]`:                     0.9,
		`t.y[from_m == 0 || from_m == 30]`:                    0.65,
		`(t.y - t.y[mac == "b"])[mac == "a"]`:                 -0.4,
		`-abs(1 - 3) * min(2, 5) / max(1, 8)`:                 -0.5,
		`lowest(t.y, mac) + highest(t.y[mac == "a"], from_m)`: 1.5,
		`steepest_fall(t.y[mac == "a"], from_m)`:              0.6,
		`falls_below(t.y[mac == "a"], from_m, 0.5)`:           15,
		`falls_below(t.y[mac == "b"], from_m, 0.5)`:           math.Inf(1),
		`falls_below(t.y, from_m, 2)`:                         math.Inf(-1),
	} {
		if got := compute(t, d, macs, text).Value; !near(got, want, 1e-9) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
	if got := compute(t, d, macs, "t.y[from_m == 15]").Value; !math.IsNaN(got) {
		t.Errorf("a row that no run has gives %v", got)
	}
}

func TestCumulativeColumnsHoldOverMissingRows(t *testing.T) {
	runs := []*results.Run{curveRun("cumulative_share", 1, 0.5, 3, 1), curveRun("cumulative_share", 2, 1), nil}
	var got []float64
	for _, row := range NewPoint(nil, runs, []string{"t.cumulative_share"}).Curves["t.cumulative_share"].Rows {
		mean, _ := row.Mean()
		got = append(got, mean.Value)
	}
	if want := []float64{0.25, 0.75, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

var badFormulas = map[string]string{
	`pdr[mac = "a"]`:                 "at character 9",
	`pdr[mak == "a"]`:                `did you mean "mac"`,
	`pdr[mac == "c"]`:                "it has a, b",
	`pdr[mac < "a"]`:                 "needs a number",
	`pdr[mac == "a" || from_m == 1]`: "one variable",
	`pdr[3]`:                         "expected a comparison",
	`exit(1)`:                        "the functions are",
	`pdr % 2`:                        "expected a number",
	strings.Repeat("(", 3000):        "the limit is",
}

func TestBadFormulasAreExplained(t *testing.T) {
	for text, want := range badFormulas {
		if _, err := macs.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzFormula(f *testing.F) {
	for text := range badFormulas {
		f.Add(text)
	}
	f.Add(`falls_below(t.y[mac != "a"], from_m, 0.5) / lowest(-t.y, mac)`)
	d := &Data{Axes: []string{"mac"}, Seeds: 1, Points: []*Point{NewPoint([]Label{"b"}, []*results.Run{curveRun("y", 0, 1, 10, 0)}, []string{"t.y"})}}
	f.Fuzz(func(t *testing.T, text string) {
		if parsed, err := macs.Parse(text); err == nil && !math.IsNaN(d.Estimate(parsed, nil).Low) {
			t.Errorf("%s has an interval from one seed", text)
		}
	})
}

func TestFormulasUseOnlyTheSeedsThatHaveAMetric(t *testing.T) {
	none := math.NaN()
	d := &Data{Seeds: 6, Points: []*Point{{Metrics: map[string]Samples{
		"a": {1, none, 2, none, 6, none}, "b": {0, none, 0, none, 3, none}, "once": {none, none, 4, none, none, none},
	}}}}
	for text, samples := range map[string]Samples{"a": {1, 2, 6}, "1 + 2 * a": {3, 5, 13}, "a - b": {1, 2, 3}} {
		mean, deviation := stat.MeanStdDev(samples, nil)
		got := compute(t, d, nil, text)
		if !near(got.Value, mean, 1e-9) || !near(got.High, mean+4.3026527*deviation/math.Sqrt(3), 1e-5) {
			t.Errorf("%s gives %+v, which is not Student's interval of %v", text, got, samples)
		}
	}
	listed, _ := d.Points[0].Metrics["a"].Mean()
	if compute(t, d, nil, "a") != listed {
		t.Errorf("a formula differs from results.csv, which has %+v", listed)
	}
	once := compute(t, d, nil, "a - once")
	if once.Value != -1 || !math.IsNaN(once.Low) {
		t.Errorf("got %+v, but one seed gives no interval", once)
	}
}

func TestAReductionUsesOnlyTheSeedsThatHaveItsRows(t *testing.T) {
	runs := []*results.Run{curveRun("y", 0, 1, 10, 9), nil, curveRun("y", 0, 3, 10, 9), new(results.Run)}
	d := &Data{Seeds: 4, Points: []*Point{NewPoint(nil, runs, []string{"t.y"})}}
	got := compute(t, d, nil, "lowest(t.y, from_m)")
	if got.Value != 2 || !near(got.High, 2+12.7062047, 1e-5) {
		t.Errorf("got %+v", got)
	}
}

// tableRun has one table, whose columns are given with spaces between them.
func tableRun(name, columns string, cells ...any) *results.Run {
	run := new(results.Run)
	t := run.AddTable(name, strings.Fields(columns)...)
	t.Rows = slices.Collect(slices.Chunk(cells, len(t.Columns)))
	return run
}

func TestABinThatASeedLeftOutCountsZero(t *testing.T) {
	for name, c := range map[string]struct {
		columns string
		want    float64
	}{
		"latency.count":         {"from_m count cumulative_share", 3},
		"update_distance.pairs": {"from_m pairs cumulative_share", 3},
		"near.pdr.lost_queue":   {"from_m lost_queue pdr", 3},
		"pdr.expected":          {"from_m expected pdr", 3},
		"pdr.pdr":               {"from_m pdr expected", 6},
		"latency.mean_ms":       {"from_m mean_ms cumulative_share", 6},
	} {
		table, _ := Column(name)
		runs := []*results.Run{tableRun(table, c.columns, 10.0, 6.0, 1.0), tableRun(table, c.columns, 0.0, 1.0, 1.0), nil}
		d := &Data{Seeds: 3, Points: []*Point{NewPoint(nil, runs, []string{name})}}
		got := compute(t, d, nil, name+"[from_m == 10]").Value
		if got != c.want {
			t.Errorf("%s = %v, want %v", name, got, c.want)
		}
	}
}

func TestASeedOfARecordedTableIsTheMeanOfItsRows(t *testing.T) {
	const columns = "time_s node gap"
	runs := []*results.Run{
		tableRun("t", columns, 1.0, "a", 1.0, 1.0, "b", 2.0, 1.0, "c", math.NaN(), 2.5, "a", 6.0),
		tableRun("t", columns, 1.0, "a", 2.5, 2.7, "a", 7.5),
		new(results.Run),
	}
	d := &Data{Seeds: 3, Points: []*Point{NewPoint(nil, runs, []string{"t.gap"})}}
	for text, samples := range map[string]Samples{"t.gap": {3, 5}, "t.gap[time_s == 1]": {1.5, 2.5}, "t.gap[time_s > 2]": {6, 7.5}} {
		want, _ := samples.Mean()
		got := compute(t, d, nil, text)
		if !near(got.Value, want.Value, 1e-9) || !near(got.High, want.High, 1e-9) {
			t.Errorf("%s = %+v, want %+v", text, got, want)
		}
	}
}
