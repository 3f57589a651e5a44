package engine

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/output/own"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Service is something that runs above the MAC, on all nodes of a run: the beacons, an
// outside controller, the applications. The engine calls services in the order of opening.
// A service may also be a Follower, a FrameObserver, a LightFinder or Live.
type Service interface {
	// Equip is called for each node before it joins the network. It may Attach hooks.
	Equip(*Station)
	// Advanced is called after each window of simulated time. An error ends the run.
	Advanced() error
	// Close is called when the metrics are complete, and may add to the results.
	// They are nil if the run did not start.
	Close(*results.Run) error
}

// Follower is a Service that follows the mobility, unequipped nodes included.
type Follower interface {
	// Stepping is called before each snapshot is taken from the mobility.
	Stepping() error
	// Move is called at the start of each mobility step, before any node joins or
	// leaves. to is nil if no snapshot follows. Both are valid until the next call of Stepping.
	Move(from, to *mobility.Snapshot)
}

// Live is a Service that keeps time with the outside world.
type Live interface {
	// Pacing is called before each window of a run in real time, with the instant at which the run's clock read 0.
	Pacing(zero time.Time)
}

// OpenService starts a service. It returns nil if the scenario has no use for it.
type OpenService func(*Env) (Service, error)

// Env is what a run gives to its services.
type Env struct {
	Context  context.Context
	Scenario *scenario.Scenario
	Clock    *sim.Clock
	World    *spatial.World
	Mobility mobility.Source
	// Realtime and Trial are those of the Options.
	Realtime, Trial bool
	// Map loads the mobility's map, with the scenario's origin applied. It may be nil.
	Map func() (*mobility.Map, error)
	// AddressOf returns the latest address of a node that has had a radio, even if it has left.
	AddressOf func(id string) (mac.Address, bool)
	// Own takes the metrics and tables that a user's code has named, in Service.Close.
	Own *own.Gatherer
	// Note adds a line to the summary's notes, once.
	Note func(string)
	// Warn tells the user something at once.
	Warn func(string)
	// Fail ends the run with an error, at the end of the present window.
	Fail func(error)
	// End ends the run as complete. It may be called only from Service.Advanced.
	End func()
	// Ended reports whether the clock has reached the end of the run.
	Ended func() bool
	// Paused tells for how long Service.Advanced has held the run up on purpose.
	Paused func(time.Duration)
}

// Hooks are a service's part in one node. Any of them may be nil.
type Hooks struct {
	// Start is called when the node has joined the network, and can send.
	Start func()
	// Receive is called for each message that is broadcast or addressed to the node.
	// A node without this hook costs less, since its MAC is not told of receptions.
	Receive func(*mac.Message, phy.Signal)
	// Sample is called whenever the node has a new busy ratio.
	Sample func()
	// Stop is called when the node leaves or the run ends.
	Stop func()
	// Shapes returns what the node draws on the live view at present.
	Shapes func() []app.Shape
}

// Beaconer is the service part that sends a node's beacons. MACs and observers ask it about them.
type Beaconer interface {
	// Period returns the present time between beacons, or 0 if there are none.
	Period() sim.Time
	// Poll implements mac.Upper's PollBeacon.
	Poll() (wait sim.Time)
	// Steered returns the period controller if a slotted MAC can steer it, or nil.
	Steered() mac.Steered
	// LastPower returns the power of the last beacon, or NaN before the first.
	LastPower() sim.DBm
}

func (r *run) openServices(services []OpenService) error {
	env := &Env{
		Context: r.ctx, Scenario: r.scenario, Clock: &r.clock, World: r.world, Mobility: r.source, Map: r.info.Map,
		Realtime: r.options.Realtime, Trial: r.options.Trial, AddressOf: r.addressOf,
		Own: &r.own, Note: r.note, Warn: r.options.Warn, Fail: func(err error) { r.fault = cmp.Or(r.fault, err) },
		End: func() { r.end = r.clock.Now() }, Ended: func() bool { return r.clock.Now() >= r.end }, Paused: r.discountPause,
	}
	for _, open := range services {
		s, err := open(env)
		if err != nil {
			return err
		}
		if s != nil {
			r.services = append(r.services, s)
		}
		if f, ok := s.(Follower); ok {
			r.followers = append(r.followers, f)
		}
		if f, ok := s.(FrameObserver); ok {
			r.frameObservers = append(r.frameObservers, f)
		}
	}
	return nil
}

func (r *run) closeServices(result *results.Run) (err error) {
	for _, s := range r.services {
		err = errors.Join(err, s.Close(result))
	}
	return err
}
