// Package formula computes values from the runs of a study, each with a 95 % interval.
package formula

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/v2xbridge/v2xbridge/internal/output/own"
	"github.com/v2xbridge/v2xbridge/results"
)

// Label is a value of an axis: a float64 or a string.
type Label = any

// Data is what the runs of a grid of settings measured.
type Data struct {
	Axes   []string
	Seeds  int
	Points []*Point
}

// Point is one combination of the axes' values, over all seeds.
type Point struct {
	Labels  []Label // beside Data.Axes
	Metrics map[string]Samples
	Curves  map[string]*Curve // by the table's name, a dot and the column's
}

// Samples holds one value a seed; NaN where there is none.
type Samples []float64

// Curve is a column of a run's table, by the table's first column.
type Curve struct {
	Along string    // the name of the first column
	At    []float64 // rising
	Rows  []Samples // beside At
	// Until is where each row's bin ends, for tables that begin with from_ and to_ columns.
	Until      map[float64]float64
	Cumulative bool
}

// NewPoint gathers a point's runs, one a seed and nil for one that failed. Of
// their tables it keeps the columns that curves names.
func NewPoint(labels []Label, runs []*results.Run, curves []string) *Point {
	p := &Point{Labels: labels, Metrics: map[string]Samples{}, Curves: map[string]*Curve{}}
	for seed, run := range runs {
		if run == nil {
			continue
		}
		for name, value := range run.Summary.Metrics {
			if p.Metrics[name] == nil {
				p.Metrics[name] = noSamples(len(runs))
			}
			p.Metrics[name][seed] = value
		}
	}
	for _, name := range curves {
		if table, _ := Column(name); p.Metrics[name] != nil && !own.First.HadTable(table) {
			continue // the metric of a view that has the name of a later table
		}
		if c := newCurve(name, runs); c != nil {
			p.Curves[name] = c
		}
	}
	return p
}

func noSamples(seeds int) Samples { return slices.Repeat(Samples{math.NaN()}, seeds) }

// Column splits a name at its last dot, into a table and a column.
func Column(name string) (table, column string) {
	dot := strings.LastIndexByte(name, '.')
	return name[:max(dot, 0)], name[dot+1:]
}

func newCurve(name string, runs []*results.Run) *Curve {
	table, column := Column(name)
	c := &Curve{Until: map[float64]float64{}, Cumulative: strings.HasPrefix(column, "cumulative_")}
	rows := map[float64]Samples{}
	for seed, run := range runs {
		if run == nil {
			continue
		}
		t := cmp.Or(run.Table(table), run.Table(strings.TrimPrefix(table, own.Prefix)))
		values := t.Numbers(column)
		if values == nil {
			continue
		}
		c.Along = t.Columns[0]
		ends := t.Numbers("to_" + strings.TrimPrefix(c.Along, "from_"))
		for i, at := range t.Numbers(c.Along) {
			if rows[at] == nil && !math.IsNaN(at) {
				rows[at] = noSamples(len(runs))
			} else if math.IsNaN(at) || !math.IsNaN(rows[at][seed]) {
				return nil // the first column does not tell the rows apart
			}
			rows[at][seed] = values[i]
			if ends != nil && !math.IsNaN(ends[i]) {
				c.Until[at] = ends[i]
			}
		}
	}
	if len(rows) == 0 {
		return nil
	}
	c.At = slices.Sorted(maps.Keys(rows))
	for _, at := range c.At {
		c.Rows = append(c.Rows, rows[at])
	}
	if c.Cumulative {
		c.carryForward()
	}
	return c
}

// carryForward fills in the rows that a histogram left out because they were empty.
func (c *Curve) carryForward() {
	for seed := range c.Rows[0] {
		if !slices.ContainsFunc(c.Rows, func(row Samples) bool { return !math.IsNaN(row[seed]) }) {
			continue
		}
		last := 0.0
		for _, row := range c.Rows {
			if math.IsNaN(row[seed]) {
				row[seed] = last
			}
			last = row[seed]
		}
	}
}

// Estimate is a value with its 95 % interval. Low and High are NaN with fewer than two seeds.
type Estimate struct{ Value, Low, High float64 }

// Mean returns the mean with Student's interval, and the number of samples.
func (s Samples) Mean() (Estimate, int) {
	present := slices.DeleteFunc(slices.Clone(s), math.IsNaN)
	return present.replicates().estimate(), len(present)
}

// replicates is a value computed from all seeds, and then with each seed left out in turn.
type replicates []float64

func (s Samples) replicates() replicates {
	var sum, n float64
	for _, v := range s {
		if !math.IsNaN(v) {
			sum, n = sum+v, n+1
		}
	}
	r := replicates{sum / n}
	for _, v := range s {
		if math.IsNaN(v) {
			r = append(r, r[0])
		} else {
			r = append(r, (sum-v)/(n-1))
		}
	}
	return r
}

// estimate is the jackknife (Efron and Stein, 1981). For a mean, or a difference
// of means over the same seeds, it is exactly Student's paired interval.
func (r replicates) estimate() Estimate {
	n := float64(len(r) - 1)
	if n < 2 {
		return Estimate{r[0], math.NaN(), math.NaN()}
	}
	var offset, squares float64 // from r[1], so that equal replicates give exactly zero
	for _, v := range r[1:] {
		offset += (v - r[1]) / n
	}
	for _, v := range r[1:] {
		squares += float64((v - r[1] - offset) * (v - r[1] - offset))
	}
	half := float64(distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * math.Sqrt(squares*(n-1)/n))
	return Estimate{r[0], r[0] - half, r[0] + half}
}
