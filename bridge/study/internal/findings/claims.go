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

// verdict is a claim under one assumption.
type verdict struct {
	assumption string
	measured   string
	holds      bool
}

func (v verdict) word() string {
	if v.holds {
		return "reproduced"
	}
	return "not reproduced"
}

// judge checks every claim as the study chose to run it, and then under each alternative.
func (p *part) judge() {
	assumptions := []formula.Label{design.Chosen}
	if len(p.Alternatives) > 0 {
		assumptions = p.data.Values(design.Assumption, nil, nil)
	}
	for _, claim := range p.Claims {
		var verdicts []verdict
		for i, a := range assumptions {
			v := verdict{assumption: formula.Join([]formula.Label{a}, ""), holds: p.failed == 0}
			var texts []string
			for _, c := range claim.Checks {
				if i > 0 {
					c.Scope = c.Scope.With(formula.Is(design.Assumption, a))
				}
				text, holds := p.check(&claim, &c, i == 0)
				texts, v.holds = append(texts, strings.TrimPrefix(c.Label+": "+text, ": ")), v.holds && holds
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

// check gives every case if each has a published value of its own, and otherwise the worst.
func (p *part) check(claim *design.Claim, c *design.Check, complain bool) (measured string, holds bool) {
	cases := p.data.Cases(c.Each, c.Scope, c.Formula)
	if len(cases) == 0 || len(c.About) > 1 && len(c.About) != len(cases) {
		if complain && p.failed == 0 {
			p.faults = append(p.faults, sim.BadInput("claim %q: each and where leave %d cases, for %d values of about", claim.Claim, len(cases), len(c.About)))
		}
		return number(math.NaN(), 0), false
	}
	var texts []string
	passed, worst, least := 0, 0, math.Inf(1)
	for i, at := range cases {
		e := p.data.Estimate(c.Formula, at.Scope)
		room := margin(c, i, e.Value)
		if room > 0 || room == 0 && len(c.About) > 0 {
			passed++
		}
		if room < least {
			worst, least = i, room
		}
		texts = append(texts, interval(e))
	}
	holds = passed == len(cases) || c.Most && 2*passed > len(cases)
	if len(cases) == 1 || len(c.About) > 1 {
		return strings.Join(texts, ", "), holds
	}
	var where []string
	for i, l := range cases[worst].Labels {
		where = append(where, formula.Join([]formula.Label{c.Each[i], l}, " "))
	}
	return fmt.Sprintf("%s at worst (%s), %d of %d hold", texts[worst], strings.Join(where, ", "), passed, len(cases)), holds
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

// claims returns the tables claims and sensitivity, unless they would be empty.
func (f *Findings) claims() []*results.Table {
	claims := &results.Table{Name: "claims", Columns: []string{"paper", "claim", "published", "measured", "verdict"}}
	sensitivity := &results.Table{Name: "sensitivity", Columns: []string{"paper", "claim", "assumption", "measured", "verdict"}}
	for _, p := range f.parts {
		for i, c := range p.Claims {
			chosen := p.verdicts[i][0]
			claims.Add(f.Study.Name, c.Claim, c.Published, chosen.measured, chosen.word())
			for _, v := range p.verdicts[i] {
				if len(p.Alternatives) > 0 {
					sensitivity.Add(f.Study.Name, c.Claim, v.assumption, v.measured, v.word())
				}
			}
		}
	}
	return slices.DeleteFunc([]*results.Table{claims, sensitivity}, func(t *results.Table) bool { return len(t.Rows) == 0 })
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
