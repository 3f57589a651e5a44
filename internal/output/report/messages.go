package report

import "github.com/v2xbridge/v2xbridge/results"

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
