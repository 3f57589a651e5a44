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
	backoff     Backoff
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
	c.backoff = NewBackoff(station.Clock, slot, func() {
		c.Stop()
		granted()
	})
	c.pause = station.Clock.NewTimer(func() {
		c.backoff.Freeze()
		c.plan()
	})
	return c
}

// Start begins to contend, no earlier than notBefore. The MAC must pass on carrier changes while it is Waiting.
func (c *Contender) Start(slots int, notBefore sim.Time) {
	c.Stop()
	c.backoff.Slots, c.notBefore, c.waiting = slots, max(notBefore, c.station.Clock.Now()), true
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

func (c *Contender) freeze() {
	c.backoff.Freeze()
	c.pause.Stop()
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
		case !banned || from+sim.Time(c.backoff.Slots)*c.slot <= start:
			c.backoff.Resume(from)
			return
		case from+c.slot <= start:
			c.backoff.Resume(from)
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
