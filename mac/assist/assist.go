// Package assist does the parts of a MAC's work that every frame on the air sets off: counting a
// backoff down, answering with tones, and noting reservations. The MAC gives the rule.
//
// Hundreds of nodes hear each frame, and a call to each one's MAC would take most of a run's time.
// So the built-in 802.11 radio gives these services for a block of nodes at once. Under radio.exact,
// and on a phy.Radio that wraps another, they work from the events that the MAC passes on.
package assist

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// ExpectFrame says when the radio's next frame will probably start, with the power of its last, so that
// another thread can work out its link budget. A MAC needs it only if it fetches its beacon as it sends.
func ExpectFrame(radio phy.Radio, at sim.Time) {
	if r, ok := radio.(network.BlockRadio); ok {
		r.ExpectFrame(at)
	}
}
