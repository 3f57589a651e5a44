// Package roaduser tells what kind of road user a node of the mobility is.
package roaduser

import (
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/its"
)

// Types are the station types by their names in a scenario.
var Types = map[string]its.StationType{
	"pedestrian": its.Pedestrian, "cyclist": its.Cyclist, "moped": its.Moped, "motorcycle": its.Motorcycle, "car": its.Car,
	"bus": its.Bus, "truck": its.HeavyTruck, "special": its.SpecialVehicle, "tram": its.Tram,
}

// words are looked for in the name of a vehicle's type, in this order.
var words = []struct {
	word string
	its.StationType
}{
	{"motorcycle", its.Motorcycle}, {"motorbike", its.Motorcycle}, {"moped", its.Moped}, {"bike", its.Cyclist}, {"bicycle", its.Cyclist},
	{"bus", its.Bus}, {"coach", its.Bus}, {"truck", its.HeavyTruck}, {"trailer", its.HeavyTruck}, {"emergency", its.SpecialVehicle}, {"tram", its.Tram},
}

// TypeOf goes by the name of a vehicle's type, since traces do not have SUMO's vehicle class.
func TypeOf(n *traffic.Node) its.StationType {
	if n.Person {
		return its.Pedestrian
	}
	name := strings.ToLower(n.Type)
	for _, w := range words {
		if strings.Contains(name, w.word) {
			return w.StationType
		}
	}
	return its.Car
}
