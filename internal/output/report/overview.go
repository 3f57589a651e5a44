package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/results"
)

var missing = math.NaN()

// studyOverview shows what the tables of a sweep hold, without its study file.
func studyOverview(study *results.Run) *Page {
	p := &Page{title: format(study.Summary.Metrics["runs"]) + " runs of a study", lead: "Drawn from the folder's tables. For the study's own plots, sweep it again."}
	p.status(study.Summary)
	p.section("Results", meanDelivery(study.Table("results")))
	p.Heading("Tables")
	for _, t := range study.Tables {
		p.Table(t.Name+".csv", t)
	}
	return p
}

// meanDelivery draws a line for each of the first points in a study's results.csv.
func meanDelivery(t *results.Table) *Plot {
	const mostLines = 12
	c := columns(t, "metric", "at", "mean", "ci95_low", "ci95_high")
	if c == nil {
		return nil
	}
	p := &Plot{
		Title: "Delivery by distance", X: Axis{Label: "start of the distance bin (m)"}, Y: percentAxis("delivered"),
		Caption: fmt.Sprintf("Means over the seeds with 95 %% intervals, for at most %d points of the study.", mostLines),
	}
	metric := slices.Index(t.Columns, "metric")
	for i, row := range t.Rows {
		if row[metric] != "pdr.pdr" {
			continue
		}
		var labels []string
		for k, label := range row[:metric] {
			if text := fmt.Sprint(label); text != "" && text != "NaN" {
				labels = append(labels, t.Columns[k]+" "+text)
			}
		}
		if name := strings.Join(labels, ", "); len(p.Series) == 0 || p.Series[len(p.Series)-1].Name != name {
			if len(p.Series) == mostLines {
				break
			}
			p.Series = append(p.Series, Series{Name: name})
		}
		s := &p.Series[len(p.Series)-1]
		s.X, s.Y, s.Low, s.High = append(s.X, c[1][i]), append(s.Y, 100*c[2][i]), append(s.Low, 100*c[3][i]), append(s.High, 100*c[4][i])
	}
	if p.Series == nil {
		return nil
	}
	return p
}

// mirroredNetwork returns the name of the network that a table "mirror" sets against the native one.
func mirroredNetwork(t *results.Table) string {
	for _, column := range t.Columns {
		if name, ok := strings.CutSuffix(column, "_pdr"); ok && name != "native" {
			return name
		}
	}
	return "another"
}
