package bridge_test

import (
	"context"
	"fmt"
	"log"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Load takes what the run command takes: a built-in as here, a scenario file or a SUMO configuration.
func Example() {
	scenario, err := bridge.Load("highway", "duration=2s", "beacon.power.dbm=23")
	if err != nil {
		log.Fatal(err)
	}
	run, err := scenario.Run(context.Background(), bridge.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(run.Summary.Status, "with", run.Summary.Metrics["frames_sent"], "frames")
	fmt.Printf("delivery within 25 m: %.1f\n", run.Table("pdr").Numbers("pdr")[0])
	// Output:
	// complete with 8000 frames
	// delivery within 25 m: 1.0
}

// bySpeed is a power controller: fast vehicles need to be heard from farther away.
type bySpeed struct {
	Standing sim.DBm `key:"standing_dbm" min:"-10" max:"33" doc:"power at rest"`
	node     control.Node
}

func (b bySpeed) NewPower(n control.Node) control.Power { b.node = n; return b }
func (b bySpeed) Next() sim.DBm                         { return b.Standing + sim.DBm(b.node.Motion().Speed/3) }

func ExampleRegister() {
	model := sim.Model[control.PowerModel]{Name: "by-speed", Summary: "More power when fast", Defaults: bySpeed{Standing: 10}}
	if err := bridge.Register(model); err != nil {
		log.Print(err)
	}
	_, err := bridge.Load("highway", "beacon.power={model: by-speed, standing_dbm: 40}")
	fmt.Println(err)
	// Output: --set: beacon.power.standing_dbm: 40 is too large; the limit is 33
}
