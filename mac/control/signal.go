package control

import (
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/phy"
)

// SignalHearer is like [Hearer], and is also told how strongly each beacon arrived.
type SignalHearer interface {
	HeardAt(from mac.Address, sender *Beacon, signal phy.Signal)
}
