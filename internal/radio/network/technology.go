package network

import (
	"time"

	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Technology is what a run needs to know about a kind of radio.
type Technology interface {
	// Airtime returns how long a group's message of so many bytes is on the air.
	Airtime(g *Group, bytes int) sim.Time
	// CheckFrame says why a group cannot send a message of that size and rate in one frame, or returns nil.
	CheckFrame(g *Group, bytes int, rate phy.Rate) error
}

// Access is the MACs and radios of one technology in the native network.
type Access interface {
	// Move follows the world into a new mobility step.
	Move()
	Join(Station) Port
}

// LongestFrame exceeds the airtime of any frame of any technology.
const LongestFrame = 20 * time.Millisecond

// CSMA is the settings of 802.11 channel access, which outside simulators have too.
type CSMA struct {
	QoS, ReplaceStale      bool
	CWMin, CWMax, Attempts int
	QueueFrames            int
	Slot, QueueLifetime    sim.Time
}

// Contending is a mac.Protocol that is 802.11's CSMA/CA.
type Contending interface {
	CSMA() CSMA
}
