// A speed advisory: lights broadcast their timing, and vehicles slow down to arrive at green.
package main

import (
	"log"
	"math"
	"strings"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/bridge/cli"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

type advisory struct{}

func (advisory) Drives() bool    { return true }
func (advisory) ReadsRoad() bool { return true }

func (advisory) Start(host app.Host) app.Application {
	n := app.NodeOf(host)
	if strings.HasPrefix(n.ID(), "lights.") {
		n.Every(time.Second, func() {
			signals, _ := n.Signals(n.NearestLight())
			n.Broadcast(1, 200, signals)
		})
		return nil
	}
	heard, moving := map[string]app.Signals{}, false
	n.Listen(1, func(r *app.Reception) { heard[r.Payload.(app.Signals).ID] = r.Payload.(app.Signals) })
	n.Every(time.Second, func() {
		if moving && n.Motion().Speed < 0.1 {
			n.Count("stops", 1)
		}
		moving = n.Motion().Speed >= 0.1
		var advice mobility.Command = mobility.Release{}
		if road, _ := n.Road(); road.Light != nil {
			arrival := n.Now() + sim.Seconds(road.Light.Distance/road.SpeedLimit)
			if from, _, ok := heard[road.Light.ID].Green(road.Light.Link, arrival+3*time.Second); ok && from > arrival {
				speed := road.Light.Distance / ((from - n.Now()).Seconds() + 4)
				advice = mobility.SetSpeed{Speed: max(2, math.Floor(speed))}
			}
		}
		n.Drive(advice)
	})
	return nil
}

func main() {
	if err := bridge.Register(sim.Model[app.Model]{Name: "advisory", Defaults: advisory{}}); err != nil {
		log.Fatal(err)
	}
	cli.Main()
}
