package dot11

import (
	"time"

	"github.com/v2xbridge/v2xbridge/internal/sys/prefetch"
	"github.com/v2xbridge/v2xbridge/sim"
)

// expectLead is how long before a frame its budget is begun: a few frames of a busy city.
const expectLead = 500 * time.Microsecond

// ExpectFrame implements network.BlockRadio.
func (r *Radio) ExpectFrame(at sim.Time) {
	if !r.phy.links.LooksAhead() {
		return
	}
	if r.expecting == nil {
		defer prefetch.ForTimers(r.phy.clock, r, r.node)()
		r.expecting = r.phy.clock.NewTimer(func() {
			if r.block != nil && r.frames > 0 {
				r.phy.links.Expect(&r.transmitter, r.transmitter.Power())
			}
		})
	}
	r.expecting.Set(at - expectLead)
}
