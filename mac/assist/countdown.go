package assist

import (
	"time"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Countdown counts idle slots, and stops while the carrier is busy.
type Countdown struct {
	form  network.Countdown
	plain *plainCountdown // the form, unless that is the radio's
}

// NewCountdown returns a stopped countdown, which calls expire from a timer when it reaches 0.
// The MAC must Stop it when its node leaves, and may then call nothing else.
func NewCountdown(clock *sim.Clock, radio phy.Radio, rule phy.BackoffRule, expire func()) Countdown {
	if r, ok := radio.(network.BlockRadio); ok {
		if form := r.NewCountdown(rule, expire); form != nil {
			return Countdown{form: form}
		}
	}
	p := &plainCountdown{clock: clock, radio: radio, rule: rule, nav: -time.Hour}
	p.timer = clock.NewTimer(func() {
		p.waiting = false
		expire()
	})
	return Countdown{p, p}
}

// Start begins a count, in place of any other. If the carrier is idle, its first slot begins at from.
func (c Countdown) Start(slots int, from sim.Time) { c.form.Start(slots, from) }

// SetNAV says until when the medium is reserved.
func (c Countdown) SetNAV(until sim.Time) { c.form.SetNAV(until) }

// Ends returns when the count will reach 0, and whether it is running.
func (c Countdown) Ends() (sim.Time, bool) { return c.form.Ends() }

// Stop gives the count up.
func (c Countdown) Stop() { c.form.Stop() }

// Wants returns the events that the MAC must ask for and pass on, from before Start until the count has ended.
func (c Countdown) Wants() phy.Events {
	if c.plain == nil {
		return 0
	}
	return phy.CarrierChanges
}

// CarrierChanged takes that event of the radio.
func (c Countdown) CarrierChanged(busy bool) {
	p := c.plain
	if p == nil || !p.waiting {
		return
	}
	if _, counting := p.timer.Due(); busy && counting {
		p.timer.Stop()
		p.slots = p.rule.Left(p.slots, p.clock.Now()-p.from)
	} else if !busy {
		p.resume(p.rule.FirstSlot(p.clock.Now(), p.nav, p.radio.LastError()))
	}
}

type plainCountdown struct {
	clock     *sim.Clock
	radio     phy.Radio
	rule      phy.BackoffRule
	timer     *sim.Timer
	waiting   bool
	slots     int // left at from
	from, nav sim.Time
}

func (p *plainCountdown) Start(slots int, from sim.Time) {
	p.timer.Stop()
	p.slots, p.waiting = slots, true
	if busy, _ := p.radio.Carrier(); !busy {
		p.resume(from)
	}
}

func (p *plainCountdown) resume(from sim.Time) {
	p.from = from
	p.timer.Set(from + sim.Time(p.slots)*p.rule.Slot())
}

func (p *plainCountdown) SetNAV(until sim.Time)  { p.nav = until }
func (p *plainCountdown) Ends() (sim.Time, bool) { return p.timer.Due() }

func (p *plainCountdown) Stop() {
	p.waiting = false
	p.timer.Stop()
}
