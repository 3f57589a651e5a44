// Package access holds the parts that the MACs share: a queue, and contention among bans.
package access

import (
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Bans tells a Contender when it may not begin a frame, whatever the carrier.
type Bans interface {
	// NextBan returns the first ban that ends after t. A frame may begin at its start.
	NextBan(t sim.Time) (start, end sim.Time, ok bool)
}

// Contender is CSMA that also keeps out of banned times. It waits for an idle
// space and then its backoff slots; a busy carrier or a ban freezes the count.
// The bans may grow only while the carrier is busy.
type Contender struct {
	slots       int // left at from
	from        sim.Time
	expiry      *sim.Timer
	pause       *sim.Timer
	station     *mac.Station
	bans        Bans
	space, slot sim.Time
	notBefore   sim.Time // the idle space cannot begin earlier
	waiting     bool
}

// NewContender returns a contender that calls granted when a frame may begin.
func NewContender(station *mac.Station, bans Bans, space, slot sim.Time, granted func()) *Contender {
	c := &Contender{station: station, bans: bans, space: space, slot: slot}
	c.expiry = station.Clock.NewTimer(func() {
		c.Stop()
		granted()
	})
	c.pause = station.Clock.NewTimer(func() {
		c.freeze()
		c.plan()
	})
	return c
}

// Start begins to contend, no earlier than notBefore. The MAC must pass on carrier changes while it is Waiting.
func (c *Contender) Start(slots int, notBefore sim.Time) {
	c.Stop()
	c.slots, c.notBefore, c.waiting = slots, max(notBefore, c.station.Clock.Now()), true
	if busy, _ := c.station.Radio.Carrier(); !busy {
		c.plan()
	}
}

// Waiting reports whether it has started and not yet been granted.
func (c *Contender) Waiting() bool { return c.waiting }

// Stop gives up contending.
func (c *Contender) Stop() {
	c.waiting = false
	c.freeze()
}

// freeze keeps the slots that have not passed whole.
func (c *Contender) freeze() {
	if _, counting := c.expiry.Due(); counting {
		c.slots = max(0, c.slots-int(max(0, c.station.Clock.Now()-c.from)/c.slot))
	}
	c.expiry.Stop()
	c.pause.Stop()
}

func (c *Contender) resume(from sim.Time) {
	c.from = from
	c.expiry.Set(from + sim.Time(c.slots)*c.slot)
}

// CarrierChanged freezes or resumes the count.
func (c *Contender) CarrierChanged(busy bool) {
	if busy {
		c.freeze()
	} else if c.waiting {
		c.plan()
	}
}

// plan sets the timers for a carrier that is idle now.
func (c *Contender) plan() {
	for idle := max(c.notBefore, c.station.Clock.Now()); ; {
		from := idle + c.space
		start, end, banned := c.bans.NextBan(idle)
		switch {
		case !banned || from+sim.Time(c.slots)*c.slot <= start:
			c.resume(from)
			return
		case from+c.slot <= start:
			c.resume(from)
			c.pause.Set(start)
			return
		case end > c.station.Clock.Now()+lookAhead:
			c.pause.Set(end - lookAhead/2) // bans without end are followed as time passes
			return
		}
		idle, c.notBefore = end, end // a later search need not look before it again
	}
}

// lookAhead bounds how far plan searches for a gap between bans.
const lookAhead = sim.Time(200e6)
