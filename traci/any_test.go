package traci_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/v2xbridge/v2xbridge/traci"
)

func TestAnyHasTheTypeThatSUMOSent(t *testing.T) {
	c := start(t)
	step(t, c, 0)
	const leader, colour, position3D, arrivedCount = 0x68, 0x45, 0x39, 0x79
	place := get(t, c, traci.Vehicle, "car", traci.Position).Point()
	replies, err := c.Do(
		traci.Get(traci.Vehicle, "car", leader, 500.0),
		traci.Get(traci.Vehicle, "car", colour),
		traci.Get(traci.Vehicle, "car", traci.Position),
		traci.Get(traci.Vehicle, "car", position3D),
		traci.Get(traci.Simulation, "", arrivedCount),
		traci.Get(traci.Simulation, "", traci.Arrived),
		traci.Get(traci.Vehicle, "nobody", traci.Speed))
	check(t, err)
	for i, want := range []any{[]any{"救急車", 82.5}, []any{255, 255, 0, 255}, place, []any{place.X, place.Y, 0.0}, 0, []string{}, nil} {
		if diff := cmp.Diff(want, replies[i].Value.Any()); diff != "" {
			t.Errorf("reply %d: %s", i, diff)
		}
	}
}
