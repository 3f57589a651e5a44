package app_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// roadworks is the application's settings. A scenario names it {model: roadworks, limit_kmh: 30}.
type roadworks struct {
	Limit float64 `key:"limit_kmh" min:"5" doc:"the speed that the sign asks for"`
}

func init() {
	if err := bridge.Register(sim.Model[app.Model]{Name: "roadworks", Defaults: roadworks{Limit: 40}}); err != nil {
		log.Fatal(err)
	}
}

// speedLimit is the payload. Any Go value will do.
type speedLimit float64

type roadworksNode struct {
	host  app.Host
	timer *sim.Timer
}

func (r roadworks) Drives() bool { return true }

func (r roadworks) Start(h app.Host) app.Application {
	n := &roadworksNode{host: h}
	if h.ID() != "sign" {
		n.timer = h.NewTimer(func() { h.Drive(mobility.Release{}) })
		return n
	}
	n.timer = h.NewTimer(func() {
		h.Send(h.Message(100, speedLimit(r.Limit*sim.KMH)))
		n.timer.After(500 * time.Millisecond)
	})
	n.timer.After(0)
	return n
}

// Receive obeys the sign until it has been silent for two seconds.
func (n *roadworksNode) Receive(m *mac.Message) {
	if limit, ok := m.Payload.(speedLimit); ok {
		n.host.Drive(mobility.SetSpeed{Speed: float64(limit)})
		n.timer.After(2 * time.Second)
	}
}

// A roadside sign sends a speed limit, and the vehicles that hear it slow down in SUMO.
func Example() {
	scenario, err := bridge.Load("testdata/roadworks.yaml")
	if err != nil {
		log.Fatal(err)
	}
	run, err := scenario.Run(context.Background(), bridge.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean travel time: %.0f s\n", run.Summary.Metrics["travel_time_s"])
}
