// Package formula computes values from the runs of a study, each with a 95 % interval.
package formula

import (
	"math"
	"slices"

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

	unusable map[string]error // the columns that the runs have, but that make no curve
}

// Samples holds one value a seed; NaN where there is none.
type Samples []float64

// NewPoint gathers a point's runs, one a seed and nil for one that failed. Of
// their tables it keeps the columns that curves names.
func NewPoint(labels []Label, runs []*results.Run, curves []string) *Point {
	p := &Point{Labels: labels, Metrics: map[string]Samples{}, Curves: map[string]*Curve{}, unusable: map[string]error{}}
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
		c, err := newCurve(name, runs)
		if err != nil {
			p.unusable[name] = err
		} else if c != nil {
			p.Curves[name] = c
		}
	}
	return p
}

// ZeroIfAbsent gives a metric the value 0 in one of so many seeds, unless it has a value there.
func (p *Point) ZeroIfAbsent(name string, seed, seeds int) {
	if p.Metrics[name] == nil {
		p.Metrics[name] = noSamples(seeds)
	}
	if math.IsNaN(p.Metrics[name][seed]) {
		p.Metrics[name][seed] = 0
	}
}

func noSamples(seeds int) Samples { return slices.Repeat(Samples{math.NaN()}, seeds) }

// Estimate is a value with its 95 % interval. Low and High are NaN with fewer than two seeds.
type Estimate struct{ Value, Low, High float64 }

// Mean returns the mean with Student's interval, and the number of samples.
func (s Samples) Mean() (Estimate, int) {
	r := s.replicates()
	return r.estimate(), len(r.sample())
}

// replicates is a value computed from all seeds, and then with each seed left out in turn.
type replicates []replicate

type replicate struct {
	value   float64
	sampled bool // the seed that is left out had a part in the value
}

func (s Samples) replicates() replicates {
	var sum, n float64
	for _, v := range s {
		if !math.IsNaN(v) {
			sum, n = sum+v, n+1
		}
	}
	r := replicates{{value: sum / n}}
	for _, v := range s {
		if math.IsNaN(v) {
			r = append(r, r[0])
		} else {
			r = append(r, replicate{(sum - v) / (n - 1), true})
		}
	}
	return r
}

func (r replicates) value() float64 { return r[0].value }

// sample returns the replicates of the seeds that had a part in the value.
func (r replicates) sample() (values []float64) {
	for _, one := range r[1:] {
		if one.sampled {
			values = append(values, one.value)
		}
	}
	return values
}

// estimate is the jackknife (Efron and Stein, 1981). For a mean, or a difference
// of means over the same seeds, it is exactly Student's paired interval.
func (r replicates) estimate() Estimate {
	value, sample := r.value(), r.sample()
	n := float64(len(sample))
	if n < 2 {
		return Estimate{value, math.NaN(), math.NaN()}
	}
	var offset, squares float64 // from the first, so that equal replicates give exactly zero
	for _, v := range sample {
		offset += (v - sample[0]) / n
	}
	for _, v := range sample {
		squares += float64((v - sample[0] - offset) * (v - sample[0] - offset))
	}
	half := float64(distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * math.Sqrt(squares*(n-1)/n))
	return Estimate{value, value - half, value + half}
}
