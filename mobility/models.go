package mobility

import "github.com/v2xbridge/v2xbridge/sim"

// Models returns the kinds of mobility that a scenario can name.
func Models() []sim.Model[Model] {
	return []sim.Model[Model]{
		{Name: "sumo", Summary: "any SUMO configuration, run live", Source: "Eclipse SUMO, through TraCI", Defaults: defaultSumo},
		{Name: "sumo-grid", Summary: "a street grid with traffic lights and steady traffic, run live in SUMO", Source: "the Ginza-like map of Tadokoro et al.", Defaults: defaultSumoGrid},
		{Name: "sumo-road", Summary: "a straight road with a steady flow, an emergency vehicle or a sudden stop, run live in SUMO", Defaults: defaultSumoRoad},
		{Name: "trace", Summary: "a replay of SUMO's FCD, an ns-2 movement file, a table or a recording", Defaults: defaultTrace},
		{Name: "fixed", Summary: "nodes that stand where a table puts them", Defaults: fixed{Coordinates: "auto"}},
		{Name: "highway", Summary: "a straight road whose vehicles stand, or wrap round at one speed", Defaults: defaultHighway},
		{Name: "grid", Summary: "vehicles standing at random on a street grid", Source: "the Ginza-like map of Tadokoro et al. and Ito et al.", Defaults: defaultGrid},
		{Name: "rows", Summary: "groups of vehicles standing at even steps on a straight road", Source: "the experiment of the stepped-power paper", Defaults: defaultRows},
		{Name: "platoons", Summary: "two platoons that pass each other", Source: "the experiment of 大地, 佐口 and 清水", Defaults: defaultPlatoons},
	}
}

func (e Env) warn(msg string) {
	if e.Warn != nil && msg != "" {
		e.Warn(msg)
	}
}
