package csma

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/internal/access"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// node is one station's MAC.
type node struct {
	phy.Deaf
	mac.Station
	settings
	overhead   int
	backoffs   sim.Key // of the draws
	drawn      uint64
	wanted     phy.Events
	contenders []contender
	only       [1]contender      // holds them without QoS
	owner      *contender        // whose frame is on the air or awaits its acknowledgement
	countdown  network.Countdown // unless nil, the radio does what CarrierChanged would, for the only contender
	unicast
}

// contender is a queue with its own backoff: the only one, or one EDCA class.
type contender struct {
	rules
	queue      access.Queue
	backoff    access.Backoff
	cw         int
	contending bool

	current  *mac.Message // taken from the queue, until it is done
	attempts int
	header   dataHeader

	// The end of its last frame, and the radio's busy time then.
	lastEnd, lastBusy sim.Time
}

func (s settings) New(station mac.Station) mac.MAC {
	n := &node{Station: station, settings: s, overhead: s.Overhead(), backoffs: station.Key.With("backoff")}
	n.nav = never
	rules := s.rules()
	if n.contenders = n.only[:]; s.QoS {
		n.contenders = make([]contender, len(rules))
	}
	for i := range n.contenders {
		c := &n.contenders[i]
		*c = contender{rules: rules[i], cw: rules[i].cwMin, lastEnd: never}
		c.queue = access.NewQueue(&n.QueueSettings, &n.Station)
		c.backoff = access.NewBackoff(n.Clock, s.Slot, func() { n.granted(c) })
	}
	if radio, ok := n.Radio.(network.CountdownRadio); ok && !s.QoS {
		c := &n.contenders[0]
		n.countdown = radio.NewCountdown(network.DCF{Slot: s.Slot, DIFS: c.aifs, AfterError: eifsExtra, Expire: func() { n.granted(c) }})
	}
	n.listen()
	return n
}

// never is long before the run.
const never = sim.Time(-1 << 60)

func (n *node) Send(m *mac.Message) {
	c := &n.contenders[0]
	if n.QoS {
		c = &n.contenders[priority(m.Class)]
	}
	c.queue.Push(m)
	if c.contending || c.current != nil {
		return
	}
	c.contending = true
	n.listen()
	now := n.Clock.Now()
	busy, since := n.Radio.Carrier()
	busy = busy || n.owner != nil
	c.backoff.Slots = n.backoffLeft(c, busy, since)
	if c.backoff.Slots == 0 && (busy || now < n.nav) {
		c.backoff.Slots = n.draw(c)
	}
	from := n.countFrom(c, since)
	if !busy && from+sim.Time(c.backoff.Slots)*n.Slot <= now { // idle, with no backoff pending
		c.backoff.Slots = 0
		if n.QoS {
			from += (now - from + n.Slot - 1).Truncate(n.Slot) // the next slot boundary
		} else {
			from = now + c.aifs
		}
	}
	if n.countdown != nil {
		n.countdown.Start(c.backoff.Slots, from)
	} else if !busy {
		c.backoff.Resume(from)
	}
}

// backoffLeft returns what remained, when the carrier last changed, of the backoff
// that follows every frame. A node with nothing to send does not follow the
// carrier, so this is worked out from the idle time since, as if in one piece.
func (n *node) backoffLeft(c *contender, busy bool, since sim.Time) int {
	idle := n.Clock.Now() - c.lastEnd - (n.Radio.BusyTime() - c.lastBusy)
	if idle > c.aifs+sim.Time(c.cw)*n.Slot {
		return 0
	}
	if !busy {
		idle -= n.Clock.Now() - since
	}
	return max(0, n.draw(c)-int(max(0, idle-c.aifs)/n.Slot))
}

func (n *node) draw(c *contender) int {
	n.drawn++
	return int(uint64(n.backoffs.At(n.drawn-1)) % uint64(c.cw+1))
}

// countFrom returns when c's first slot begins on a carrier that is idle since then.
// After a frame that it could not decode, a node leaves room for an acknowledgement (EIFS).
func (n *node) countFrom(c *contender, since sim.Time) sim.Time {
	return max(since, n.nav, n.Radio.LastError()+eifsExtra) + c.aifs
}

func (n *node) CarrierChanged(busy bool) {
	for i := range n.contenders {
		switch c := &n.contenders[i]; {
		case !c.contending:
		case busy:
			// EDCA counts at the start of a slot, DCF at its end.
			if c.backoff.Freeze() && n.QoS {
				c.backoff.Slots = max(0, c.backoff.Slots-1)
			}
		case n.owner == nil:
			c.backoff.Resume(n.countFrom(c, n.Clock.Now()))
		}
	}
}

// granted is called when c's backoff ends. If that of several classes ends at
// once, the highest sends and the others back off again.
func (n *node) granted(expired *contender) {
	for i := range n.contenders {
		c := &n.contenders[i]
		if c != expired {
			if at, counting := c.backoff.Expires(); !counting || at != n.Clock.Now() {
				continue
			}
			c.backoff.Freeze()
		}
		if n.owner != nil {
			n.loseInternalCollision(c)
			continue
		}
		c.contending = false
		if c.current == nil {
			c.takeNext()
		}
		if c.current != nil {
			n.owner = c
		}
	}
	n.listen()
	if c := n.owner; c != nil {
		m := c.current
		c.attempts++
		n.Radio.Send(phy.Frame{Bytes: m.Bytes + n.overhead, Rate: m.Rate, Power: m.Power, Header: &c.header, Payload: m})
	}
}

// loseInternalCollision treats a class as if its frame had collided on the air: its window
// doubles, for a broadcast too, and a unicast has used up one of its attempts.
func (n *node) loseInternalCollision(c *contender) {
	if next := c.queue.Peek(); c.current == nil && next != nil && next.To != mac.Broadcast {
		c.takeNext()
	}
	if c.current != nil {
		c.attempts++
	}
	n.settle(c, c.current != nil && c.attempts >= n.Attempts)
}

func (c *contender) takeNext() { c.current, c.attempts, c.header = c.queue.Pop(), 0, dataHeader{} }

func (n *node) Sent() {
	switch {
	case n.acknowledging:
		n.acknowledging = false
	case n.owner.current.To == mac.Broadcast:
		n.conclude(true)
	default:
		n.awaitAck()
	}
}

// conclude ends the owner's attempt, and lets everyone contend again.
func (n *node) conclude(done bool) {
	c := n.owner
	n.owner = nil
	n.settle(c, done)
	n.listen()
	if n.countdown != nil && c.contending {
		n.countdown.Start(c.backoff.Slots, n.countFrom(c, n.Clock.Now()))
	} else if n.countdown == nil {
		if busy, _ := n.Radio.Carrier(); !busy {
			n.CarrierChanged(false)
		}
	}
}

// settle sets c's window after an attempt, and draws its next backoff if it has more to send.
func (n *node) settle(c *contender, done bool) {
	if done {
		n.Done(c.current)
		c.current, c.cw = nil, c.cwMin
	} else {
		c.cw = min(2*c.cw+1, c.cwMax)
	}
	c.lastEnd, c.lastBusy = n.Clock.Now(), n.Radio.BusyTime()
	if c.contending = c.current != nil || c.queue.Len() > 0; c.contending {
		c.backoff.Slots = n.draw(c)
	}
}

// listen asks the radio for what the node needs now.
func (n *node) listen() {
	var events phy.Events
	if n.Receives {
		events = phy.Receptions
	}
	for i := range n.contenders {
		if n.countdown == nil && n.contenders[i].contending {
			events |= phy.CarrierChanges
		}
	}
	if events != n.wanted {
		n.wanted = events
		n.Radio.Want(events)
	}
}

func (n *node) Stop() {
	n.stopTimers()
	for i := range n.contenders {
		c := &n.contenders[i]
		c.backoff.Freeze()
		if c.current != nil {
			n.Done(c.current)
		}
		c.queue.Clear()
	}
}
