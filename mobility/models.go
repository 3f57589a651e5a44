package mobility

import "github.com/v2xbridge/v2xbridge/sim"

// Models returns the kinds of mobility that a scenario can name.
func Models() []sim.Model[Model] {
	return []sim.Model[Model]{
		{Name: "fixed", Summary: "nodes that stand where a table puts them", Defaults: fixed{Coordinates: "auto"}},
	}
}
