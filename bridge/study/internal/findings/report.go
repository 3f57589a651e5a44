package findings

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/bridge/study/internal/design"
	"github.com/v2xbridge/v2xbridge/internal/output/folder"
	"github.com/v2xbridge/v2xbridge/internal/output/report"
	"github.com/v2xbridge/v2xbridge/results"
)

func (f *Findings) writeReport(out *folder.Folder) error {
	s := f.Study
	page := report.NewPage(cmp.Or(s.Own.Title, s.Name), s.Paper)
	page.Text(s.Own.About)
	page.Text(fmt.Sprintf("%d runs. Values are means over the seeds; ± and the bands give 95 %% intervals. results.csv has them all.", len(f.Plan.Runs)))
	if len(f.Failures) > 0 {
		page.Warning(fmt.Sprintf("%d runs failed, and are left out. runs.csv gives their causes.", len(f.Failures)))
	}
	for _, err := range f.faults {
		page.Warning(err.Error())
	}
	f.showClaims(page)
	for _, p := range f.parts {
		page.Heading(cmp.Or(p.Title, p.Name, "Results"))
		page.Text(p.About)
		for i := range p.Plots {
			if err := p.draw(page, &p.Plots[i]); err != nil {
				return err
			}
		}
		for _, t := range p.tables {
			page.Table(t.Name, t)
		}
		p.showSensitivity(page)
		for _, note := range p.notes[:min(len(p.notes), 10)] {
			page.Text("Note from the runs: " + note)
		}
	}
	err := f.showMethods(page)
	if err != nil {
		return err
	}
	return page.Write(out)
}

func (f *Findings) showClaims(page *report.Page) {
	var notes, rules []string
	for _, p := range f.parts {
		for _, c := range p.Claims {
			if c.Note != "" {
				notes = append(notes, c.Claim+": "+c.Note)
			}
			rules = append(rules, c.Claim)
			for _, check := range c.Checks {
				rules = append(rules, "    "+rule(&check))
			}
		}
	}
	if len(rules) == 0 {
		return
	}
	page.Heading("Claims")
	page.Text("A claim is reproduced if the means pass its checks. It is firm if their whole 95 % intervals do, and the rival protocol, where one is named, does not.")
	for _, t := range f.Tables {
		if title, shown := map[string]string{"claims": "", "uncounted": "Not counted"}[t.Name]; shown {
			page.Table(title, withoutPaper(t))
		}
	}
	for _, note := range notes {
		page.Text(note)
	}
	page.Code("How each claim is checked", strings.Join(rules, "\n"))
}

func withoutPaper(t *results.Table) *results.Table {
	short := &results.Table{Columns: t.Columns[1:]}
	for _, row := range t.Rows {
		short.Add(row[1:]...)
	}
	return short
}

// rule says in words what a check asks.
func rule(c *design.Check) string {
	text := c.Measure
	add := func(format string, value *float64) {
		if value != nil {
			text += fmt.Sprintf(format, *value)
		}
	}
	add(" within %g of ", c.Within)
	add(" within %g %% of ", c.Percent)
	text += strings.Trim(fmt.Sprint(c.About), "[]")
	add(" above %g", c.Above)
	add(" below %g", c.Below)
	if each := strings.Join(c.Each, ", "); each != "" && c.Most {
		text += ", for most " + each
	} else if each != "" {
		text += ", for each " + each
	}
	if c.Where != "" {
		text += ", where " + c.Where
	}
	if c.Rival != "" {
		text += ", but not where " + c.Rival
	}
	return text
}

// showSensitivity lists what the alternatives change.
func (p *part) showSensitivity(page *report.Page) {
	t := &results.Table{Columns: append([]string{"claim", "assumption"}, verdictColumns...)}
	for i, verdicts := range p.verdicts {
		same := func(v verdict) bool { return v.measured == verdicts[0].measured }
		claim := p.Claims[i].Claim
		if changed := slices.DeleteFunc(slices.Clone(verdicts), same); len(changed) > 0 {
			for _, v := range slices.Insert(changed, 0, verdicts[0]) {
				t.Add(append([]any{claim, v.assumption}, v.cells()...)...)
				claim = ""
			}
		}
	}
	page.Table("How the claims depend on the assumptions", t)
}
