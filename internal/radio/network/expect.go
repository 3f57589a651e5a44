package network

import "github.com/v2xbridge/v2xbridge/sim"

// ExpectingRadio is a phy.Radio that can prepare a frame's link budget on another thread. It does so by
// itself while a message waits in the MAC. A MAC that fetches its beacon only as it sends must tell it earlier.
type ExpectingRadio interface {
	// ExpectFrame says when the next frame will probably start, with the power of the last. A later call replaces it.
	ExpectFrame(at sim.Time)
}
