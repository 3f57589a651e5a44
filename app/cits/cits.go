// Package cits holds the applications of cooperative ITS that use ETSI's messages.
package cits

import (
	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Models returns the applications of this package.
func Models() []sim.Model[app.Model] {
	return []sim.Model[app.Model]{
		{
			Name: "denm", Defaults: defaultDENM,
			Summary: "Vehicles warn an area of hard braking and other hazards, over several hops",
			Source:  "ETSI EN 302 637-3",
		},
		{
			Name: "cpm", Defaults: defaultCPM,
			Summary: "Collective perception: nodes tell each other what their sensors see",
			Source:  "ETSI TS 103 324, clause 6.1",
		},
		{
			Name: "signals", Defaults: defaultSignals,
			Summary: "A roadside unit at each of SUMO's traffic lights sends its lanes and timing",
			Source:  "SPATEM and MAPEM of ETSI TS 103 301",
		},
		{
			Name: "glosa", Defaults: defaultGLOSA,
			Summary: "Green light optimal speed advisory: drivers slow down to arrive on green",
		},
	}
}
