package apps

import (
	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/run/beacon"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// host runs the applications of one node. It implements app.Host.
type host struct {
	control.Node
	station *engine.Station
	service *service
	apps    []app.Application
}

func (h *host) start() {
	for _, model := range h.station.Group().Apps {
		h.apps = append(h.apps, model.Start(h))
	}
}

func (h *host) receive(m *mac.Message, _ phy.Signal) {
	for _, a := range h.apps {
		a.Receive(m)
	}
}

func (h *host) stop() {
	for _, a := range h.apps {
		if stopper, ok := a.(app.Stopper); ok {
			stopper.Stop()
		}
	}
}

func (h *host) ID() string           { return h.station.ID() }
func (h *host) Type() string         { return h.station.Type() }
func (h *host) Address() mac.Address { return h.station.Address() }

func (h *host) Message(bytes int, payload any) mac.Message {
	return mac.Message{Bytes: bytes, Payload: payload, Rate: h.station.Group().Radio.Rate, Power: beacon.Of(h.station).Power(), Class: mac.BestEffort}
}

func (h *host) Send(m mac.Message) {
	if h.station.Stopped() {
		return
	}
	if err := h.station.Admit(&m); err != nil {
		h.service.Fail(sim.BadInput("apps: node %q sent a message that cannot be carried: %w", h.ID(), err))
		return
	}
	m.Beacon, m.Part = false, 0
	h.station.Send(&m)
}

func (h *host) NewTimer(fire func()) *sim.Timer {
	return h.service.Clock.NewTimer(func() {
		if !h.station.Stopped() {
			fire()
		}
	})
}

func (h *host) Drive(c mobility.Command) {
	if driver, ok := h.service.Mobility.(mobility.Driver); !ok {
		h.service.Note("driving commands had no effect: only live SUMO takes them")
	} else if !h.station.Placed() && !h.station.Stopped() {
		driver.Drive(h.ID(), c)
		h.service.driven = true
	}
}

func (h *host) Route() []sim.Point {
	if navigator, ok := h.service.Mobility.(mobility.Navigator); ok && !h.station.Placed() {
		return navigator.Route(h.ID())
	}
	return nil
}

func (h *host) Recorder(name string, create func() app.Recorder) app.Recorder {
	for _, r := range h.service.recorders {
		if r.name == name {
			return r.Recorder
		}
	}
	r := create()
	h.service.recorders = append(h.service.recorders, namedRecorder{name, r})
	return r
}
