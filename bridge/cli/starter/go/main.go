// This program is the whole v2xbridge command line, with an application of its own:
//
//	go run . run hello.yaml --watch
package main

import (
	"log"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/bridge/cli"
	"github.com/v2xbridge/v2xbridge/sim"
)

const port = 1

// hello holds the settings. A scenario names it {model: hello, every: 500ms}.
type hello struct {
	Every sim.Time `key:"every" min:"1ms" doc:"time between a node's greetings"`
}

// Start is called for each node that joins.
func (h hello) Start(host app.Host) app.Application {
	n := app.NodeOf(host)
	n.Every(h.Every, func() { n.Broadcast(port, 50, n.Motion().Pos) })
	n.Listen(port, func(r *app.Reception) {
		if from, ok := r.Payload.(sim.Point); ok {
			n.Count("greetings", 1)
			n.Observe("greeting_distance_m", from.Distance(n.Motion().Pos))
			n.Observe("greeting_signal_dbm", float64(r.Signal))
		}
	})
	return nil
}

func main() {
	err := bridge.Register(sim.Model[app.Model]{Name: "hello", Summary: "Every node greets the others", Defaults: hello{Every: time.Second}})
	if err != nil {
		log.Fatal(err)
	}
	cli.Main()
}
