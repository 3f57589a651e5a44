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
	return page.Write(out)
}

func (f *Findings) showClaims(page *report.Page) {
	verdicts := &results.Table{Columns: []string{"claim", "published", "measured", "verdict"}}
	var notes, rules []string
	for _, p := range f.parts {
		for i, c := range p.Claims {
			verdicts.Add(c.Claim, c.Published, p.verdicts[i][0].measured, p.verdicts[i][0].word())
			if c.Note != "" {
				notes = append(notes, c.Claim+": "+c.Note)
			}
			rules = append(rules, c.Claim)
			for _, check := range c.Checks {
				rules = append(rules, "    "+rule(&check))
			}
		}
	}
	if len(verdicts.Rows) == 0 {
		return
	}
	page.Heading("Claims")
	page.Table("", verdicts)
	for _, note := range notes {
		page.Text(note)
	}
	page.Code("How each claim is checked", strings.Join(rules, "\n"))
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
	return text
}

// showSensitivity lists what the alternatives change.
func (p *part) showSensitivity(page *report.Page) {
	t := &results.Table{Columns: []string{"claim", "assumption", "measured", "verdict"}}
	for i, verdicts := range p.verdicts {
		same := func(v verdict) bool { return v.measured == verdicts[0].measured }
		claim := p.Claims[i].Claim
		if changed := slices.DeleteFunc(slices.Clone(verdicts), same); len(changed) > 0 {
			for _, v := range slices.Insert(changed, 0, verdicts[0]) {
				t.Add(claim, v.assumption, v.measured, v.word())
				claim = ""
			}
		}
	}
	page.Table("How the claims depend on the assumptions", t)
}
