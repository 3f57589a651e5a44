// Package roaduser tells what kind of road user a node of the mobility is.
package roaduser

import (
	"regexp"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/its"
)

// Types are the station types by their names in a scenario.
var Types = map[string]its.StationType{
	"pedestrian": its.Pedestrian, "cyclist": its.Cyclist, "moped": its.Moped, "motorcycle": its.Motorcycle, "car": its.Car,
	"bus": its.Bus, "truck": its.HeavyTruck, "special": its.SpecialVehicle, "tram": its.Tram,
}

// classes are the station types of SUMO's vehicle classes. Those that say nothing of a vehicle, such as custom1, are left out.
var classes = map[string]its.StationType{
	"passenger": its.Car, "private": its.Car, "taxi": its.Car, "hov": its.Car, "vip": its.Car, "evehicle": its.Car,
	"pedestrian": its.Pedestrian, "wheelchair": its.Pedestrian, "bicycle": its.Cyclist, "scooter": its.Cyclist,
	"moped": its.Moped, "motorcycle": its.Motorcycle, "bus": its.Bus, "coach": its.Bus,
	"delivery": its.LightTruck, "truck": its.HeavyTruck, "trailer": its.HeavyTruck, // the last is a truck with a trailer
	"emergency": its.SpecialVehicle, "authority": its.SpecialVehicle, "army": its.SpecialVehicle,
	"tram": its.Tram, "rail_urban": its.Tram,
	// ETSI has no type for these.
	"rail": its.Unknown, "rail_electric": its.Unknown, "rail_fast": its.Unknown, "subway": its.Unknown, "cable_car": its.Unknown,
	"ship": its.Unknown, "aircraft": its.Unknown, "drone": its.Unknown, "container": its.Unknown,
}

// words are looked for in the name of a vehicle's type, in this order.
var words = []struct {
	word string
	its.StationType
}{
	{"motorcycle", its.Motorcycle}, {"motorbike", its.Motorcycle}, {"moped", its.Moped},
	{"bike", its.Cyclist}, {"bicycle", its.Cyclist}, {"cyclist", its.Cyclist}, {"bus", its.Bus}, {"coach", its.Bus},
	{"truck", its.HeavyTruck}, {"trailer", its.HeavyTruck}, {"lorry", its.HeavyTruck}, {"delivery", its.LightTruck},
	{"emergency", its.SpecialVehicle}, {"tram", its.Tram},
}

// wordOfName matches each word of a name such as cityBus_2.
var wordOfName = regexp.MustCompile(`[A-Z]?[a-z]+|[A-Z]+`)

// TypeOf goes by a vehicle's class or, in a trace that has none, by the name of its type.
func TypeOf(n *traffic.Node) its.StationType {
	if n.Person {
		return its.Pedestrian
	}
	if t, ok := classes[n.Class]; ok {
		return t
	}
	name := strings.ToLower(n.Type)
	for _, w := range words {
		if strings.Contains(name, w.word) && (w.StationType != its.Bus || endsAWord(w.word, n.Type)) {
			return w.StationType
		}
	}
	return its.Car
}

// endsAWord finds bus in minibus, buses and DEFAULT_BUSTYPE, but not in combustion or business.
func endsAWord(word, name string) bool {
	for _, part := range wordOfName.FindAllString(name, -1) {
		for _, ending := range []string{"", "es", "type", "line"} {
			if strings.HasSuffix(strings.ToLower(part), word+ending) {
				return true
			}
		}
	}
	return false
}
