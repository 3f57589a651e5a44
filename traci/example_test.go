package traci_test

import (
	"context"
	"fmt"
	"log"

	"github.com/v2xbridge/v2xbridge/traci"
)

// Follow a car while it brakes.
func Example() {
	sumo, err := traci.Start(context.Background(), "sumo", "-c", "testdata/road.sumocfg")
	if err != nil {
		log.Fatal(err)
	}
	defer sumo.Close()

	_, err = sumo.Step(0) // the car departs
	if err == nil {
		err = sumo.Send(traci.Subscribe(traci.Vehicle, "car", traci.Position, traci.Speed), traci.SetSpeed("car", 0))
	}
	for i := 0; i < 3 && err == nil; i++ {
		var results []traci.Result
		results, err = sumo.Step(0)
		for _, r := range results {
			fmt.Println(r.ID, r.Value(traci.Position).Point().X, "m", r.Value(traci.Speed).Float(), "m/s")
		}
	}
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// car 15.5 m 5.5 m/s
	// car 16.5 m 1 m/s
	// car 16.5 m 0 m/s
}
