package findings

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/bridge/study/internal/design"
	"github.com/v2xbridge/v2xbridge/bridge/study/internal/formula"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// verdict is a claim, or one of its checks, under one assumption.
type verdict struct {
	assumption string
	measured   string
	holds      bool // the means pass
	firm       bool // so do their whole intervals, and no rival may
	possible   bool // some value within the intervals passes

	cases, ruledOut int // of a check: its cases, and those in which no value within the interval passes
}

// cells returns the columns of verdictColumns.
func (v verdict) cells() []any {
	word, firm := "not reproduced", "no"
	if v.holds {
		word = "reproduced"
	}
	if v.firm {
		firm = "yes"
	}
	return []any{v.measured, word, firm}
}

var verdictColumns = []string{"measured", "verdict", "firm"}

// judge checks every claim as the study chose to run it, and then under each alternative.
func (p *part) judge() {
	assumptions := []formula.Label{design.Chosen}
	if len(p.Alternatives) > 0 {
		assumptions = p.data.Values(design.Assumption, nil, nil)
	}
	for _, claim := range p.Claims {
		var verdicts []verdict
		for i, a := range assumptions {
			v := verdict{assumption: formula.Text(a), holds: p.failed == 0, firm: p.failed == 0}
			var texts []string
			for _, c := range claim.Checks {
				if i > 0 {
					c.Scope = c.Scope.With(formula.Is(design.Assumption, a))
				}
				one := p.checkWithRival(&claim, c, i == 0)
				texts = append(texts, strings.TrimPrefix(c.Label+": "+one.measured, ": "))
				v.holds, v.firm = v.holds && one.holds, v.firm && one.firm
			}
			if p.failed > 0 {
				texts = append(texts, fmt.Sprintf("%d runs failed", p.failed))
			}
			v.measured = strings.Join(texts, "; ")
			verdicts = append(verdicts, v)
		}
		p.verdicts = append(p.verdicts, verdicts)
	}
}

// checkWithRival lets a check be firm only if its rival was measured, and fails it by more than chance.
// A check is about all its cases, so the rival may fail it by one. The text then says by how many.
func (p *part) checkWithRival(claim *design.Claim, c design.Check, complain bool) verdict {
	v, _ := p.check(claim, &c, complain)
	if c.RivalScope == nil {
		return v
	}
	c.Scope = c.Scope.With(c.RivalScope)
	switch rival, measured := p.check(claim, &c, complain); {
	case !v.holds:
	case !measured:
		v.firm, v.measured = false, v.measured+" (the rival was not measured)"
	case rival.holds:
		v.firm, v.measured = false, v.measured+" (the rival passes too: "+rival.measured+")"
	case rival.possible:
		v.firm, v.measured = false, v.measured+" (the rival may pass too: "+rival.measured+")"
	case rival.ruledOut < rival.cases:
		v.measured += fmt.Sprintf(" (the rival fails in %d of %d cases)", rival.ruledOut, rival.cases)
	}
	return v
}

// check gives every case if each has a published value of its own, and otherwise the worst.
func (p *part) check(claim *design.Claim, c *design.Check, complain bool) (v verdict, measured bool) {
	cases := p.data.Cases(c.Each, c.Scope, c.Formula)
	if len(cases) == 0 || len(c.About) > 1 && len(c.About) != len(cases) {
		if complain && p.failed == 0 {
			p.faults = append(p.faults, sim.BadInput("claim %q: each and where leave %d cases, for %d values of about", claim.Claim, len(cases), len(c.About)))
		}
		return verdict{measured: number(math.NaN(), 0)}, false
	}
	passes := func(room float64) bool { return room > 0 || room == 0 && len(c.About) > 0 }
	enough := func(n int) bool { return n == len(cases) || c.Most && 2*n > len(cases) }
	var texts []string
	passed, firm, possible, worst, least := 0, 0, 0, 0, math.Inf(1)
	for i, at := range cases {
		e := p.data.Estimate(c.Formula, at.Scope)
		room := margin(c, i, e.Value)
		if passes(room) {
			passed++
		}
		if passes(min(room, margin(c, i, e.Low), margin(c, i, e.High))) {
			firm++
		}
		if passes(margin(c, i, min(max(aim(c, i), e.Low), e.High))) {
			possible++
		}
		if room < least {
			worst, least = i, room
		}
		texts, measured = append(texts, interval(e)), measured || !math.IsNaN(e.Value)
	}
	v = verdict{measured: strings.Join(texts, ", "), holds: enough(passed), firm: enough(firm), possible: enough(possible), cases: len(cases), ruledOut: len(cases) - possible}
	if len(cases) == 1 || len(c.About) > 1 {
		return v, measured
	}
	var where []string
	for i, l := range cases[worst].Labels {
		where = append(where, c.Each[i]+" "+formula.Text(l))
	}
	v.measured = fmt.Sprintf("%s at worst (%s), %d of %d hold", texts[worst], strings.Join(where, ", "), passed, len(cases))
	if v.holds && !v.firm && p.Seeds > 1 {
		v.measured += fmt.Sprintf(", %d firmly", firm)
	}
	return v, measured
}

// aim returns the value that passes a check by the widest margin.
func aim(c *design.Check, index int) float64 {
	switch {
	case len(c.About) > 0:
		return c.About[index%len(c.About)]
	case c.Below == nil:
		return math.Inf(1)
	case c.Above == nil:
		return math.Inf(-1)
	}
	return (*c.Above + *c.Below) / 2
}

// margin returns how far inside its bounds a value is. What was not measured is outside.
func margin(c *design.Check, index int, value float64) float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return math.Inf(-1)
	}
	if len(c.About) > 0 {
		published := c.About[index%len(c.About)]
		if c.Percent != nil {
			return math.Abs(published)*(*c.Percent)/100 - math.Abs(value-published)
		}
		return *c.Within - math.Abs(value-published)
	}
	room := math.Inf(1)
	if c.Above != nil {
		room = value - *c.Above
	}
	if c.Below != nil {
		room = min(room, *c.Below-value)
	}
	return room
}

// number prints a value with so many decimals.
func number(value float64, decimals int) string {
	switch {
	case math.IsNaN(value):
		return "not measured"
	case math.IsInf(value, 1):
		return "above the range"
	case math.IsInf(value, -1):
		return "below the range"
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}

// interval prints a value to three digits or so, with the half-width of its interval.
func interval(e formula.Estimate) string {
	half, size := e.High-e.Value, math.Abs(e.Value)
	if half > size {
		size = half
	}
	decimals := 0
	if size > 0 && size < 1000 {
		decimals = min(max(2-int(math.Floor(math.Log10(size))), 1), 3)
	}
	if math.IsNaN(half) || math.IsInf(half, 0) {
		return number(e.Value, decimals)
	}
	return number(e.Value, decimals) + " ± " + number(half, decimals)
}

// claims returns the tables claims, uncounted and sensitivity, unless they would be empty.
func (f *Findings) claims() []*results.Table {
	table := func(name, third string, more ...string) *results.Table {
		return &results.Table{Name: name, Columns: slices.Concat([]string{"paper", "claim", third}, verdictColumns, more)}
	}
	claims, uncounted, sensitivity := table("claims", "published"), table("uncounted", "published", "reason"), table("sensitivity", "assumption")
	for _, p := range f.parts {
		for i, c := range p.Claims {
			row := append([]any{f.Study.Name, c.Claim, c.Published}, p.verdicts[i][0].cells()...)
			if c.Uncounted == "" {
				claims.Add(row...)
			} else {
				uncounted.Add(append(row, c.Uncounted)...)
			}
			for _, v := range p.verdicts[i] {
				if len(p.Alternatives) > 0 {
					sensitivity.Add(append([]any{f.Study.Name, c.Claim, v.assumption}, v.cells()...)...)
				}
			}
		}
	}
	return slices.DeleteFunc([]*results.Table{claims, uncounted, sensitivity}, func(t *results.Table) bool { return len(t.Rows) == 0 })
}

// tabulate makes a part's own tables: one for the report, and one with plain numbers for the folder.
func (p *part) tabulate() {
	for _, spec := range p.Part.Tables {
		count := 1
		for _, other := range p.parts {
			count += len(other.tables)
		}
		shown := &results.Table{Name: spec.Title, Columns: slices.Clone(spec.Rows)}
		plain := &results.Table{Name: fmt.Sprintf("table-%d", count), Columns: slices.Clone(spec.Rows)}
		cases := p.data.Cases(spec.Rows, spec.Scope, spec.Columns[0].Formula)
		for _, at := range cases {
			shown.Add(at.Labels...)
			plain.Add(at.Labels...)
		}
		for _, c := range spec.Columns {
			shown.Columns, plain.Columns = append(shown.Columns, c.Name), append(plain.Columns, c.Name, c.Name+" ci95_low", c.Name+" ci95_high")
			compared := len(c.Published) == len(cases)
			if compared {
				shown.Columns, plain.Columns = append(shown.Columns, "published"), append(plain.Columns, c.Name+" published")
			} else if len(c.Published) > 0 && p.failed == 0 {
				p.faults = append(p.faults, sim.BadInput("table %q: it has %d rows, and column %q has %d published values", spec.Title, len(cases), c.Name, len(c.Published)))
			}
			for i, at := range cases {
				e := p.data.Estimate(c.Formula, at.Scope)
				shown.Rows[i], plain.Rows[i] = append(shown.Rows[i], interval(e)), append(plain.Rows[i], e.Value, e.Low, e.High)
				if compared {
					shown.Rows[i], plain.Rows[i] = append(shown.Rows[i], c.Published[i]), append(plain.Rows[i], c.Published[i])
				}
			}
		}
		p.tables, p.Findings.Tables = append(p.tables, shown), append(p.Findings.Tables, plain)
	}
}
