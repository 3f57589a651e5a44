package bridge_test

import (
	"context"
	"fmt"
	"log"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/phy"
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
	model := sim.Model[control.PowerModel]{Name: "by-speed", Defaults: bySpeed{Standing: 10}}
	if err := bridge.Register(model); err != nil {
		log.Print(err)
	}
	_, err := bridge.Load("highway", "beacon.power={model: by-speed, standing_dbm: 40}")
	fmt.Println(err)
	// Output: --set: beacon.power.standing_dbm: 40 is too large; the limit is 33
}

// aloha is a MAC that sends at once, and drops a message that finds it sending.
type aloha struct{}

type alohaNode struct {
	phy.Deaf
	mac.Station
	start   *sim.Timer
	sending *mac.Message
}

func (aloha) Overhead() int           { return 36 }
func (aloha) Admit(mac.Traffic) error { return nil }

func (a aloha) New(s mac.Station) mac.MAC {
	n := &alohaNode{Station: s}
	n.start = s.Clock.NewTimer(func() {
		m := n.sending
		s.Radio.Send(phy.Frame{Bytes: m.Bytes + a.Overhead(), Rate: m.Rate, Power: m.Power, Payload: m})
	})
	if s.Receives {
		s.Radio.Want(phy.Receptions)
	}
	return n
}

func (n *alohaNode) Send(m *mac.Message) {
	if n.sending != nil {
		n.Done(m)
		return
	}
	n.sending = m
	n.start.After(0)
}

func (n *alohaNode) Received(f *phy.Frame, s phy.Signal) { n.Deliver(f.Payload.(*mac.Message), s) }
func (n *alohaNode) Sent()                               { n.Stop() }

func (n *alohaNode) Stop() {
	n.start.Stop()
	if n.sending != nil {
		n.Done(n.sending)
		n.sending = nil
	}
}

// With a load of G frames in a frame's time, pure ALOHA delivers e^(−2G): here e^(−0.46).
func Example_aloha() {
	if err := bridge.Register(sim.Model[mac.Protocol]{Name: "my-aloha", Defaults: aloha{}}); err != nil {
		log.Print(err)
	}
	scenario, err := bridge.Load("highway", "mac=my-aloha", "duration=20s", "mobility.vehicles=750", "beacon.period=sdrp",
		"radio={propagation: {model: disk, range_m: 3000}, reception: collision}")
	if err != nil {
		log.Fatal(err)
	}
	run, err := scenario.Run(context.Background(), bridge.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", run.Summary.Metrics["pdr"])
	// Output: 0.6
}
