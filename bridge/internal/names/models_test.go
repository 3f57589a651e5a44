package names_test

import (
	"errors"
	"math"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// registerOld adds models that use only what release 0.1.0 offered, under names that it left free.
func registerOld() error {
	return errors.Join(
		bridge.Register(sim.Model[app.Model]{Name: "glosa", Summary: "My advice", Defaults: advice{Level: 42}}),
		bridge.Register(sim.Model[app.Model]{Name: "denm", Defaults: silent{}}),
		bridge.Register(sim.Model[mac.Protocol]{Name: "nr-v2x", Defaults: immediate{}}),
	)
}

type silent struct{}

func (s silent) Start(app.Host) app.Application { return s }
func (silent) Receive(*mac.Message)             {}

type advice struct {
	silent
	Level float64 `key:"level" doc:"what it reports"`
}

func (a advice) Start(h app.Host) app.Application {
	h.Recorder("cpm", func() app.Recorder { return a })
	return a
}

func (a advice) Report(run *results.Run) {
	run.Summary.Set("pdr_100m", a.Level)
	run.Summary.Set("pdr_50m", math.NaN())
	run.Summary.Set("denm_reach", 7)
	run.Summary.Set("requirement_vehicle_arrival", 8)
	run.Summary.Set("runs_failed", 9)
	run.Summary.Set("messages", 10)
	run.Summary.Set("twice_the_frames", 2*run.Summary.Metrics["frames_sent"])
	run.AddTable("requirements", "need").Add("coffee")
	run.AddTable("denm", "from_m", "to_m", "reach").Add(0, 10, 0.5)
	run.AddTable("applications", "name", "kind").Add("denm_reach", "sum")
	run.AddTable("Loss_Runs", "lost").Add(3)
}

// immediate is a MAC that sends at once.
type immediate struct{}

type immediateNode struct {
	phy.Deaf
	mac.Station
	start   *sim.Timer
	sending *mac.Message
}

func (immediate) Overhead() int           { return 36 }
func (immediate) Admit(mac.Traffic) error { return nil }

func (immediate) New(s mac.Station) mac.MAC {
	n := &immediateNode{Station: s}
	n.start = s.Clock.NewTimer(func() {
		m := n.sending
		s.Radio.Send(phy.Frame{Bytes: m.Bytes + 36, Rate: m.Rate, Power: m.Power, Payload: m})
	})
	return n
}

func (n *immediateNode) Send(m *mac.Message) {
	n.Observe("pdr_200m", 5)
	n.Observe("reselections_per_beacon", 6)
	n.Observe("channel_busy_ratio", 7)
	if n.sending != nil {
		n.Done(m)
		return
	}
	n.sending = m
	n.start.After(0)
}

func (n *immediateNode) Sent() { n.Stop() }

func (n *immediateNode) Stop() {
	n.start.Stop()
	if n.sending != nil {
		n.Done(n.sending)
		n.sending = nil
	}
}
