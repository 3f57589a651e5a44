package busycoll

import (
	"math/rand/v2"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/internal/access"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// signal is what a tone means. Of two that overlap, the greater wins (2.4).
type signal int8

const (
	silence signal = iota
	busy
	coll
)

// node is one station's MAC.
type node struct {
	nav          nav
	period, edge sim.Time // edge is the longest burst that is read as BUSY
	collectUntil sim.Time // a tone that begins by then is about its own frame
	result       signal
	owesColl     bool // it saw a collision, and the last DATA has not ended
	power        sim.DBm
	hasSent      bool

	mac.Station
	settings
	random    *rand.Rand
	queue     access.Queue
	contender *access.Contender
	sending   *mac.Message // until its result is in
	sentAt    sim.Time
	ownNAV    sim.Time // it may not contend before then

	beacon, collector *sim.Timer
	periodic          bool // its beacons come once a period
}

func (s settings) New(station mac.Station) mac.MAC {
	n := &node{
		Station: station, settings: s, random: station.Key.With("backoff").Stream(),
		period: *s.Period, edge: (s.Busy + s.Coll) / 2, collectUntil: -1, power: defaultTonePower,
		nav: nav{lead: *s.Data + phy.SIFS + s.exchange(), tail: s.Busy},
	}
	n.queue = access.NewQueue(&n.QueueSettings, &n.Station)
	n.contender = access.NewContender(&n.Station, n, s.DIFS, s.Slot, n.transmit)
	n.beacon, n.collector = n.Clock.NewTimer(n.poll), n.Clock.NewTimer(n.conclude)
	if period := n.BeaconPeriod(); period > 0 {
		n.beacon.After(sim.Time(n.Key.With("beacon").Uniform() * float64(period)))
	}
	n.listen()
	return n
}

// defaultTonePower serves until a node has sent or decoded a frame.
const defaultTonePower = 20

func (n *node) listen() {
	events := phy.Receptions | phy.Misses | phy.Bursts
	if n.contender.Waiting() || n.owesColl {
		events |= phy.CarrierChanges
	}
	n.Radio.Want(events)
}

// Sending.

func (n *node) poll() {
	wait := n.PollBeacon()
	n.periodic = wait == n.period
	n.beacon.After(wait)
}

func (n *node) Hurry() { n.beacon.After(0) }

func (n *node) Send(m *mac.Message) {
	n.queue.Push(m)
	n.contend()
}

func (n *node) contend() {
	if n.sending == nil && !n.contender.Waiting() && n.queue.Len() > 0 {
		n.contender.Start(n.random.IntN(n.CW+1), n.ownNAV)
		n.listen()
	}
}

// NextBan implements access.Bans.
func (n *node) NextBan(t sim.Time) (start, end sim.Time, ok bool) {
	return n.nav.after(t, n.Clock.Now())
}

func (n *node) transmit() {
	n.listen()
	if n.sending = n.queue.Pop(); n.sending != nil {
		m := n.sending
		n.sentAt, n.power, n.hasSent = n.Clock.Now(), m.Power, true
		n.Radio.Send(phy.Frame{Bytes: m.Bytes + n.Header, Rate: m.Rate, Power: m.Power, Payload: m})
	}
}

func (n *node) Sent() {
	n.collectUntil, n.result = n.Clock.Now()+n.Collect, silence
	n.collector.Set(n.collectUntil + phy.LongestBurst + 1)
}

// conclude sets the sender's NAV from the tones that followed its frame.
func (n *node) conclude() {
	next := n.sentAt + n.period // 2.3: the same instant one period on is reserved; silence is no objection
	if n.result == coll {
		next += sim.Time(n.random.Int64N(int64(n.period))) // 2.2
	}
	n.ownNAV = next - n.DIFS
	if n.periodic {
		n.beacon.Set(n.ownNAV)
	}
	m := n.sending
	n.sending = nil
	n.Done(m)
	n.contend()
}

// Answering (2.1).

func (n *node) Received(f *phy.Frame, s phy.Signal) {
	if !n.hasSent {
		n.power = f.Power
	}
	n.answer(n.Busy)
	n.reserve(n.Clock.Now() + phy.SIFS) // even if other energy hides its own tone from it
	if n.Receives {
		n.Deliver(f.Payload.(*mac.Message), s)
	}
}

func (n *node) Missed(collision bool) {
	if collision && !n.owesColl {
		n.owesColl = true
		n.listen()
	}
}

func (n *node) CarrierChanged(isBusy bool) {
	if n.owesColl && !isBusy {
		n.owesColl = false
		n.answer(n.Coll)
		n.listen()
	}
	n.contender.CarrierChanged(isBusy)
}

// answer sends a tone after T_rep, without sensing.
func (n *node) answer(length sim.Time) {
	power := n.power
	if n.TonePower != nil {
		power = *n.TonePower
	}
	n.Radio.Tone(phy.SIFS, length, power)
}

// Hearing tones. A node's own tone is part of the burst, so COLL wins over its BUSY too.

func (n *node) Burst(length sim.Time) {
	if length < n.Busy {
		return
	}
	heard := busy
	if length > n.edge {
		heard = coll
	}
	if n.Confusion > 0 && n.random.Float64() < n.Confusion {
		heard = busy + coll - heard
	}
	switch start := n.Clock.Now() - length; {
	case start <= n.collectUntil:
		n.result = max(n.result, heard)
	case heard == busy:
		n.reserve(start) // figure 4
	default:
		n.nav.withdraw(start + n.period) // figure 5: the senders will move, so that time is free
	}
}

func (n *node) reserve(tone sim.Time) { n.nav.add(tone+n.period, n.Clock.Now()) }

func (n *node) Stop() {
	n.contender.Stop()
	n.beacon.Stop()
	n.collector.Stop()
	if n.sending != nil {
		n.Done(n.sending)
	}
	n.queue.Clear()
}
