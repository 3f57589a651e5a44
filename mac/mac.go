// Package mac defines medium access: what a protocol implements and what it is given.
// Each protocol has a package of its own below this one.
package mac

import (
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Address identifies a node for as long as it is live. No address is used twice in a run.
type Address uint32

// Broadcast is the address of every node.
const Broadcast Address = 0

// Class is an EDCA access category.
type Class string

// The access categories, in falling priority.
const (
	Voice      Class = "voice"
	Video      Class = "video"
	BestEffort Class = "best-effort"
	Background Class = "background"
)

// Message is what an application hands down to be sent in one frame.
type Message struct {
	From, To Address
	Bytes    int // above LLC
	Rate     phy.Rate
	Power    sim.DBm
	Class    Class
	// Payload is passed to receivers by reference, so nobody may change it after
	// sending. Bytes alone decides the airtime.
	Payload any

	Created sim.Time
	Beacon  bool // the node's next beacon of the same Part makes this one stale
	Part    int  // which packet of a beacon that takes several

	// Ticket is the run's record of the message. Protocols leave it alone.
	Ticket any
}

// Protocol is a kind of MAC with its settings.
type Protocol interface {
	// Overhead returns the bytes that a frame adds to its message.
	Overhead() int
	// Admit says why the protocol cannot carry a group's beacons, or returns nil.
	Admit(Traffic) error
	// New returns the MAC of a node that joins.
	New(Station) MAC
}

// Traffic is the beacons of one group of nodes.
type Traffic struct {
	Roadside bool
	Bytes    int // of the largest packet, above LLC
	Packets  int // in one beacon
	Rate     phy.Rate
	Period   any // the group's control.PeriodModel
}

// MAC is one node's medium access.
type MAC interface {
	phy.Listener
	// Send takes a message. The MAC must pass it to Station.Done exactly once.
	Send(*Message)
	// Stop cancels the MAC's timers and gives up its messages: the node has left.
	Stop()
}

// Station is the node around a MAC.
type Station struct {
	Address  Address
	Roadside bool
	Clock    *sim.Clock
	Radio    phy.Radio
	Key      sim.Key // the node's key, to derive random streams from
	Upper
	// Receives says that something above wants received messages. Otherwise the MAC
	// need not ask its radio for them: the metrics count receptions by themselves.
	Receives bool
}

// Upper is the layer above a MAC.
type Upper interface {
	// Deliver hands up a received message.
	Deliver(*Message, phy.Signal)
	// Done gives a message back after its last frame has ended. One that was in no
	// frame counts as dropped in the queue.
	Done(*Message)
	// BeaconPeriod returns the node's present time between beacons, 0 if it sends none.
	BeaconPeriod() sim.Time
	// Observe adds a sample to a metric of the protocol's own, whose mean goes into the summary.
	Observe(metric string, value float64)
}
