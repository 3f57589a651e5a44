package design

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/v2xbridge/v2xbridge/bridge/study/internal/formula"
	"github.com/v2xbridge/v2xbridge/internal/config/settings"
	"github.com/v2xbridge/v2xbridge/internal/output/report"
)

// reader parses the formulas of a part, and keeps the first fault.
type reader struct {
	*grid
	err error
}

func (g *grid) parseOutputs(key string) error {
	p, r := g.part, &reader{grid: g}
	p.Names = map[string]string{}
	item := func(list string, i int) string { return settings.Join(key, fmt.Sprintf("%s.%d", list, i)) }
	if len(p.Plots)+len(p.Tables)+len(p.Claims) == 0 {
		p.Plots = g.usualPlots()
		defer clear(p.Names) // nobody asked for these, so they may come out empty
	}
	for i := range p.Plots {
		r.plot(&p.Plots[i], item("plots", i))
	}
	for i := range p.Tables {
		r.table(&p.Tables[i], item("tables", i))
	}
	for i := range p.Claims {
		r.claim(&p.Claims[i], item("claims", i))
	}
	return r.err
}

// usualPlots are those of a study that names none.
func (g *grid) usualPlots() []Plot {
	axes := slices.DeleteFunc(slices.Clone(g.part.Axes), func(name string) bool { return name == Assumption })
	if len(axes) == 0 {
		return []Plot{{Title: "Delivery by distance", X: "from_m", Y: "pdr.pdr"}}
	}
	last := len(axes) - 1
	var plots []Plot
	for _, metric := range report.FlowMetrics() {
		plots = append(plots, Plot{X: axes[last], Y: metric, IfMeasured: true})
	}
	return append(plots,
		Plot{Title: "Delivery by distance", X: "from_m", Y: "pdr.pdr", Lines: axes[:1], IfMeasured: true},
		Plot{X: axes[last], Y: "pdr_90_range_m", IfMeasured: true},
		Plot{X: axes[last], Y: "channel_busy_ratio", IfMeasured: true},
	)
}

func (r *reader) check(key string, err error) {
	if r.err == nil && err != nil {
		r.err = settings.Errorf(key, "%v", err)
	}
}

func (r *reader) require(ok bool, key, otherwise string) {
	if !ok {
		r.check(key, fmt.Errorf("%s", otherwise))
	}
}

func (r *reader) formula(text, key string) *formula.Formula {
	r.require(text != "", key, "missing; name a metric, such as pdr")
	f, err := r.labels.Parse(text)
	r.check(key, err)
	if err == nil {
		for _, name := range f.Names {
			if r.part.Names[name] == "" {
				r.part.Names[name] = r.doc.Place(key) + ": " + key
			}
		}
	}
	return f
}

func (r *reader) variables(key string, names ...string) {
	for _, name := range names {
		r.check(key, r.labels.Variable(name))
	}
}

// scope reads a condition. It keeps to the chosen assumptions, unless the condition
// or one of the variables that are shown says otherwise.
func (r *reader) scope(where, key string, shown ...string) formula.Scope {
	s, err := r.labels.Where(where)
	r.check(key+".where", err)
	if slices.Contains(shown, Assumption) || len(r.part.Alternatives) == 0 {
		return s
	}
	return formula.Is(Assumption, Chosen).With(s)
}

func (r *reader) plot(p *Plot, key string) {
	r.variables(key+".lines", p.Lines...)
	r.variables(key+".each", p.Each...)
	r.require(p.X != "", key+".x", "missing; name an axis, or a table's first column such as from_m")
	p.Scope = r.scope(p.Where, key, slices.Concat(p.Lines, p.Each, []string{p.X})...)
	if p.Lines == nil {
		p.Lines = slices.DeleteFunc(slices.Clone(r.part.Axes), func(name string) bool {
			return name == p.X || name == Assumption || slices.Contains(p.Each, name)
		})
	}
	if p.Scatter != "" {
		r.require(p.Y != "", key+".y", "missing; name a column of the table")
		return
	}
	r.variables(key+".x", p.X)
	p.Height = r.formula(p.Y, key+".y")
	if p.XValue != "" {
		p.Position = r.formula(p.XValue, key+".x_value")
	}
}

func (r *reader) table(t *Table, key string) {
	r.variables(key+".rows", t.Rows...)
	r.require(len(t.Columns) > 0, key+".columns", "a table needs at least one")
	t.Scope = r.scope(t.Where, key, t.Rows...)
	for i := range t.Columns {
		c := &t.Columns[i]
		c.Name, c.Formula = cmp.Or(c.Name, c.Value), r.formula(c.Value, fmt.Sprintf("%s.columns.%d.value", key, i))
	}
}

func (r *reader) claim(c *Claim, key string) {
	r.require(c.Claim != "", key+".claim", "missing; say what is claimed")
	if len(c.Checks) == 0 {
		r.bounds(&c.Own, key)
		c.Checks = []Check{c.Own}
		return
	}
	r.require(fmt.Sprint(c.Own) == fmt.Sprint(Check{}), key, "in a claim with checks, measure and its bounds go inside them")
	for i := range c.Checks {
		r.bounds(&c.Checks[i], fmt.Sprintf("%s.checks.%d", key, i))
	}
}

func (r *reader) bounds(c *Check, key string) {
	r.variables(key+".each", c.Each...)
	c.Formula, c.Scope = r.formula(c.Measure, key+".measure"), r.scope(c.Where, key)
	var err error
	c.RivalScope, err = r.labels.Where(c.Rival)
	r.check(key+".rival", err)
	near, beyond := len(c.About) > 0, c.Above != nil || c.Below != nil
	r.require(near != beyond, key, "give either about with its tolerance, or above, below or both")
	r.require(near == (c.Within != nil || c.Percent != nil) && (c.Within == nil || c.Percent == nil), key, "about goes with one of within and within_percent")
}
