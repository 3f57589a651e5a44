package report

import (
	"fmt"

	"github.com/v2xbridge/v2xbridge/internal/output/own"
	"github.com/v2xbridge/v2xbridge/internal/run/apps/output"
	"github.com/v2xbridge/v2xbridge/results"
)

const sourceDistanceLabel = "distance from the source when it sent (m)"

func routeDelivery(t *results.Table) *Plot {
	return byDistance(t, Plot{
		Title: "Delivery of the route", X: Axis{Label: sourceDistanceLabel}, Y: percentAxis("messages received whole"),
		Caption: "Each message counts once at every vehicle that was in its area, however many hops and repairs it took.",
	}, "delivery", "delivery_ratio")
}

func timeToReach(t *results.Table) *Plot {
	return overBins(t, Plot{
		Title: "Time to reach", X: Axis{Label: sourceDistanceLabel}, Y: Axis{Label: "delay (s)"},
		Caption: "From the making of a message to the arrival of its last fragment.",
	}, "median", "delay_median_s", "95th percentile", "delay_p95_s")
}

// ownHeadlines shows applications' metrics under their own names.
func ownHeadlines(names []string) (lines []headline) {
	for _, name := range names {
		lines = append(lines, headline{label: name, metric: name, scale: 1})
	}
	return lines
}

// ownResults shows the metrics that applications recorded, and the start of each of their tables.
func (p *Page) ownResults(run own.Parts) {
	const mostRows = 10
	lines, tables := ownHeadlines(output.Metrics(run)), output.Tables(run)
	if len(lines)+len(tables) > 0 {
		p.Heading("Applications")
	}
	if len(lines) > 0 {
		p.headlines(run.Theirs.Summary.Metrics, lines)
	}
	for _, t := range tables {
		shown := min(mostRows, len(t.Rows))
		p.Table(fmt.Sprintf("%s.csv, %d of %d rows", t.Name, shown, len(t.Rows)), &results.Table{Columns: t.Columns, Rows: t.Rows[:shown]})
	}
}

func denmReach(t *results.Table) *Plot {
	return byDistance(t, Plot{
		Title: "Reach of DENMs", X: Axis{Label: sourceDistanceLabel}, Y: percentAxis("nodes reached"),
		Caption: "Of the nodes that were in an event's area when it began, those that ever got one of its DENMs.",
	}, "reached", "reach")
}

func denmDelay(t *results.Table) *Plot {
	return overBins(t, Plot{
		Title: "Delay of DENMs", X: Axis{Label: sourceDistanceLabel}, Y: Axis{Label: "delay (ms)", FromZero: true},
		Caption: "From the start of an event to the first of its DENMs that a node gets.",
	}, "median", "delay_median_ms", "95th percentile", "delay_p95_ms")
}

const objectDistanceLabel = "distance to the object (m)"

func objectsKnown(t *results.Table) *Plot {
	return byDistance(t, Plot{
		Title: "Objects that a vehicle knows of", X: Axis{Label: objectDistanceLabel}, Y: percentAxis("objects known"),
		Caption: "Of all vehicles and pedestrians, with or without a radio.",
	}, "own sensor", "known_by_sensor", "with beacons", "known_with_beacons", "with CPMs too", "known")
}

func objectAge(t *results.Table) *Plot {
	return overBins(t, Plot{
		Title: "Age of that knowledge", X: Axis{Label: objectDistanceLabel}, Y: Axis{Label: "mean age (ms)", FromZero: true},
		Caption: "How old the newest news of a known object is, from any source.",
	}, "", "mean_age_ms")
}
