package findings

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"
	"unicode"

	"gonum.org/v1/gonum/floats"

	"github.com/v2xbridge/v2xbridge/bridge/study/internal/design"
	"github.com/v2xbridge/v2xbridge/bridge/study/internal/formula"
	"github.com/v2xbridge/v2xbridge/internal/output/report"
)

// Beyond these, a plot or a page could not be read; the tables still have everything.
const (
	mostLines = 24
	mostPlots = 24
)

// draw adds a plot for every case of the spec's Each.
func (p *part) draw(page *report.Page, spec *design.Plot) error {
	named := cmp.Or(spec.Height, new(formula.Formula))
	cases := p.data.Cases(spec.Each, spec.Scope, named)
	for _, c := range cases[:min(len(cases), mostPlots)] {
		x, y := p.quantity(spec.XLabel, cmp.Or(spec.XValue, spec.X)), p.quantity(spec.YLabel, spec.Y)
		plot := report.Plot{Title: cmp.Or(spec.Title, p.usualTitle(spec)), X: report.Axis{Label: x.Label()}, Y: report.Axis{Label: y.Label()}}
		if len(c.Labels) > 0 {
			plot.Title += " (" + name(spec.Each, c.Labels) + ")"
		}
		lines := p.data.Cases(spec.Lines, c.Scope, named)
		if len(lines) > mostLines || len(cases) > mostPlots {
			plot.Caption = fmt.Sprintf("At most %d lines and %d plots are drawn, of %d and %d; narrow them with where.", mostLines, mostPlots, len(lines), len(cases))
		}
		lines = lines[:min(len(lines), mostLines)]
		if spec.Scatter == "" {
			p.curvesOf(&plot, spec, c.Scope, lines)
		} else if err := p.scatter(&plot, spec, lines); err != nil {
			return err
		}
		if plot.X.Names == nil {
			rescale(plot.Series, x.Scale, y.Scale)
		} else {
			rescale(plot.Series, 1, y.Scale)
		}
		varying := varying(lines)
		for i, line := range lines {
			plot.Series[i].Name = name(pick(spec.Lines, varying), pick(line.Labels, varying))
		}
		page.Plot(plot)
	}
	return nil
}

// quantity names an axis. Under a label of the user's, the values stay as they are.
func (p *part) quantity(label, formula string) report.Quantity {
	if label != "" {
		return report.Quantity{Name: label, Scale: 1}
	}
	return p.describe(formula)
}

func (p *part) usualTitle(spec *design.Plot) string {
	title := []rune(p.describe(spec.Y).Name + " by " + p.describe(cmp.Or(spec.XValue, spec.X)).Name)
	title[0] = unicode.ToUpper(title[0])
	return string(title)
}

func rescale(series []report.Series, x, y float64) {
	for _, s := range series {
		floats.Scale(x, s.X)
		for _, values := range [][]float64{s.Y, s.Low, s.High} {
			floats.Scale(y, values)
		}
	}
}

// varying returns the indices of the labels that differ between cases.
func varying(cases []formula.Case) (indices []int) {
	for i := 0; len(cases) > 0 && i < len(cases[0].Labels); i++ {
		if slices.ContainsFunc(cases, func(c formula.Case) bool { return c.Labels[i] != cases[0].Labels[i] }) {
			indices = append(indices, i)
		}
	}
	return indices
}

func pick[T any](from []T, indices []int) (picked []T) {
	for _, i := range indices {
		picked = append(picked, from[i])
	}
	return picked
}

// name joins labels, with its variable and its unit around each bare number.
func name(variables []string, labels []formula.Label) string {
	words := slices.Clone(labels)
	for i, l := range labels {
		if _, bare := l.(float64); bare {
			q := report.Describe(variables[i])
			words[i] = formula.Join([]formula.Label{q.Name, l}, " ")
			if q.Unit != "" && q.Scale == 1 {
				words[i] = formula.Join([]formula.Label{words[i], q.Unit}, " ")
			}
		}
	}
	return formula.Join(words, ", ")
}

// share matches a formula that only names a share, whose band is drawn no further than 0 and 1.
var share = regexp.MustCompile(`^[\w.]*(pdr|ratio|share|(pdr|arrival)_\d+m|within_\d+m)(\[[^\]]*\])?$`)

func (p *part) curvesOf(plot *report.Plot, spec *design.Plot, scope formula.Scope, lines []formula.Case) {
	xs := p.data.Values(spec.X, scope, spec.Height)
	var places []float64
	if spec.Position == nil {
		places = p.places(plot, spec, xs)
		slices.SortStableFunc(xs, byPlace(xs, places))
		slices.Sort(places)
	}
	isShare := share.MatchString(spec.Y)
	for _, line := range lines {
		var s report.Series
		for i, x := range xs {
			at := line.Scope.With(formula.Is(spec.X, x))
			if spec.Position == nil {
				s.X = append(s.X, places[i])
			} else {
				s.X = append(s.X, p.data.Estimate(spec.Position, at).Value)
			}
			y := p.data.Estimate(spec.Height, at)
			if isShare {
				y.Low, y.High = max(y.Low, 0), min(y.High, 1)
			}
			s.Y, s.Low, s.High = append(s.Y, y.Value), append(s.Low, y.Low), append(s.High, y.High)
		}
		plot.Series = append(plot.Series, s)
	}
}

func byPlace(xs []formula.Label, places []float64) func(a, b formula.Label) int {
	of := map[formula.Label]float64{}
	for i, x := range xs {
		of[x] = places[i]
	}
	return func(a, b formula.Label) int { return cmp.Compare(of[a], of[b]) }
}

// places puts numbers and durations to scale, and bins at their middle, or their end
// if they are cumulative. Anything else makes a plot of bars.
func (p *part) places(plot *report.Plot, spec *design.Plot, xs []formula.Label) (places []float64) {
	unit := ""
	for _, x := range xs {
		if n, ok := x.(float64); ok {
			places = append(places, p.inBin(spec, n))
		} else if d, err := time.ParseDuration(x.(string)); err == nil {
			places, unit = append(places, float64(d)/float64(time.Millisecond)), " (ms)"
		}
	}
	if len(places) == len(xs) {
		plot.X.Label += unit
		return places
	}
	plot.Kind, places = report.Bars, nil
	for i := range xs {
		places, plot.X.Names = append(places, float64(i)), append(plot.X.Names, formula.Join(xs[i:i+1], ""))
	}
	return places
}

func (p *part) inBin(spec *design.Plot, from float64) float64 {
	for _, point := range p.data.Points {
		for _, name := range spec.Height.Names {
			c := point.Curves[name]
			if c == nil || c.Along != spec.X {
				continue
			}
			if to, ok := c.Until[from]; ok && c.Cumulative {
				return to
			} else if ok {
				return (from + to) / 2
			}
		}
	}
	return from
}

// scatter draws the rows of a table as they are, from the first run of each line.
func (p *part) scatter(plot *report.Plot, spec *design.Plot, lines []formula.Case) error {
	plot.Kind, plot.Series = report.Scatter, make([]report.Series, len(lines))
	for i, line := range lines {
		point := slices.IndexFunc(p.Points, func(at design.Point) bool { return line.Scope.Admits(p.Axes, at.Labels) })
		if point < 0 || p.Failures[p.tasks[point][0]] != nil {
			continue
		}
		run, err := p.open(p.tasks[point][0])
		if err != nil {
			return err
		}
		t := run.Table(spec.Scatter)
		if x, y := t.Numbers(spec.X), t.Numbers(spec.Y); x != nil && y != nil {
			plot.Series[i] = report.Series{X: x, Y: y}
		} else {
			plot.Caption = fmt.Sprintf("The runs have no table %s with the columns %s and %s.", spec.Scatter, spec.X, spec.Y)
		}
	}
	return nil
}
