package mobility

import "github.com/v2xbridge/v2xbridge/sim"

// Models returns the kinds of mobility that a scenario can name.
func Models() []sim.Model[Model] {
	return []sim.Model[Model]{
		{Name: "sumo", Summary: "any SUMO configuration, run live", Source: "Eclipse SUMO, through TraCI", Defaults: defaultSumo,
			Phrase: "{file}, run in SUMO"},
		{Name: "sumo-grid", Summary: "a street grid with traffic lights and steady traffic, run live in SUMO", Source: "the Ginza-like map of Tadokoro et al.", Defaults: defaultSumoGrid,
			Phrase: "a {size_m} m square of streets {spacing_m} m apart, run in SUMO"},
		{Name: "sumo-road", Summary: "a straight road with a steady flow, an emergency vehicle or a sudden stop, run live in SUMO", Defaults: defaultSumoRoad,
			Phrase: "a straight road of {length_m} m, run in SUMO"},
		{Name: "trace", Summary: "a replay of SUMO's FCD, an ns-2 movement file, a table or a recording", Defaults: defaultTrace,
			Phrase: "{map}, with the trace {file}|{file}, a trace"},
		{Name: "fixed", Summary: "nodes that stand where a table puts them", Defaults: fixed{Coordinates: "auto"},
			Phrase: "{file}, fixed positions"},
		{Name: "highway", Summary: "a straight road whose vehicles stand, or wrap round at one speed", Defaults: defaultHighway,
			Phrase: "a straight highway of {length_m} m with {lanes} lanes each way"},
		{Name: "grid", Summary: "vehicles standing at random on a street grid", Source: "the Ginza-like map of Tadokoro et al. and Ito et al.", Defaults: defaultGrid,
			Phrase: "a {size_m} m square of streets {spacing_m} m apart, with standing vehicles"},
		{Name: "rows", Summary: "groups of vehicles standing at even steps on a straight road", Source: "the experiment of the stepped-power paper", Defaults: defaultRows},
		{Name: "platoons", Summary: "two platoons that pass each other", Source: "the experiment of 大地, 佐口 and 清水", Defaults: defaultPlatoons},
	}
}

// RunsSUMO tells a study that a recording is quicker than the mobility itself.
func (sumoModel) RunsSUMO() {}
func (sumoGrid) RunsSUMO()  {}
func (sumoRoad) RunsSUMO()  {}

func (e Env) warn(msg string) {
	if e.Warn != nil && msg != "" {
		e.Warn(msg)
	}
}
