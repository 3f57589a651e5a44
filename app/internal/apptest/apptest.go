// Package apptest runs applications over links whose losses a test decides,
// which no radio model can be made to do frame by frame.
package apptest

import (
	"maps"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// rate sets how long a frame takes to arrive.
const rate phy.Rate = 6

// World is a set of hosts. A frame reaches all within Range after its airtime,
// unless Lose says otherwise. Frames do not collide, and unicast has no retries.
type World struct {
	sim.Clock
	Seed  sim.Key
	Range float64
	Lose  func(m *mac.Message, to *Host) bool // may be nil
	Hosts []*Host
	Sent  []mac.Message

	recorders map[string]app.Recorder
}

// Host is an app.Host that moves in a straight line.
type Host struct {
	App      app.Application
	Start    control.Motion // at time 0
	Way      []sim.Point
	Commands []mobility.Command

	world   *World
	id      string
	address mac.Address
	idleAt  sim.Time
}

// Add starts an application on a new host.
func (w *World) Add(id string, start control.Motion, model app.Model) *Host {
	h := &Host{Start: start, world: w, id: id, address: mac.Address(len(w.Hosts) + 1)}
	w.Hosts = append(w.Hosts, h)
	h.App = model.Start(h)
	return h
}

// Finish stops the applications and returns what they report.
func (w *World) Finish() *results.Run {
	for _, h := range w.Hosts {
		if s, ok := h.App.(app.Stopper); ok {
			s.Stop()
		}
	}
	run := new(results.Run)
	for _, name := range slices.Sorted(maps.Keys(w.recorders)) {
		w.recorders[name].Report(run)
	}
	return run
}

// Now implements app.Host.
func (h *Host) Now() sim.Time { return h.world.Now() }

// Motion implements app.Host.
func (h *Host) Motion() control.Motion {
	m := h.Start
	if m.Speed > 0 {
		m.Pos = m.Pos.Add(sim.Direction(m.Heading).Scale(m.Speed * h.Now().Seconds()))
	}
	return m
}

// BusyRatio implements app.Host.
func (h *Host) BusyRatio() float64 { return 0 }

// Airtime implements app.Host.
func (h *Host) Airtime() sim.Time { return time.Millisecond }

// Key implements app.Host.
func (h *Host) Key() sim.Key { return h.world.Seed.With(h.id) }

// ID implements app.Host.
func (h *Host) ID() string { return h.id }

// Type implements app.Host.
func (h *Host) Type() string { return "" }

// Route implements app.Host.
func (h *Host) Route() []sim.Point { return h.Way }

// Address implements app.Host.
func (h *Host) Address() mac.Address { return h.address }

// Message implements app.Host.
func (h *Host) Message(bytes int, payload any) mac.Message {
	return mac.Message{From: h.address, Bytes: bytes, Rate: rate, Payload: payload}
}

// Send implements app.Host.
func (h *Host) Send(m mac.Message) {
	w := h.world
	m.Created = h.Now()
	w.Sent = append(w.Sent, m)
	h.idleAt = max(h.idleAt, h.Now()) + m.Rate.Airtime(m.Bytes)
	w.NewTimer(func() {
		for _, to := range w.Hosts {
			addressed := to != h && (m.To == mac.Broadcast || m.To == to.address)
			if addressed && to.Motion().Pos.Distance(h.Motion().Pos) <= w.Range && (w.Lose == nil || !w.Lose(&m, to)) {
				to.App.Receive(&m)
			}
		}
	}).Set(h.idleAt)
}

// NewTimer implements app.Host.
func (h *Host) NewTimer(fire func()) *sim.Timer { return h.world.NewTimer(fire) }

// Drive implements app.Host.
func (h *Host) Drive(c mobility.Command) { h.Commands = append(h.Commands, c) }

// Recorder implements app.Host.
func (h *Host) Recorder(name string, create func() app.Recorder) app.Recorder {
	w := h.world
	if w.recorders[name] == nil {
		if w.recorders == nil {
			w.recorders = map[string]app.Recorder{}
		}
		w.recorders[name] = create()
	}
	return w.recorders[name]
}
