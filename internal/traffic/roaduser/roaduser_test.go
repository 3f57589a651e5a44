package roaduser

import (
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/its"
)

func TestTheClassDecidesAndElseTheName(t *testing.T) {
	for n, want := range map[traffic.Node]its.StationType{
		{Type: "bus", Class: "passenger"}: its.Car, {Type: "hgv", Class: "truck"}: its.HeavyTruck, {Type: "van", Class: "delivery"}: its.LightTruck,
		{Type: "ice", Class: "rail"}: its.Unknown, {Type: "bike", Class: "custom1"}: its.Cyclist, {Type: "bus", Person: true}: its.Pedestrian,
		{Type: "combustion"}: its.Car, {Type: "business"}: its.Car, {Type: "minibus"}: its.Bus, {Type: "cityBus_2"}: its.Bus, {Type: "DEFAULT_BUSTYPE"}: its.Bus,
		{Type: "emergencyvehicle"}: its.SpecialVehicle, {Type: "motorbike"}: its.Motorcycle, {Type: "cyclist"}: its.Cyclist,
	} {
		if got := TypeOf(&n); got != want {
			t.Errorf("%q of class %q is %d, want %d", n.Type, n.Class, got, want)
		}
	}
}
