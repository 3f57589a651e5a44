package dissemination

import (
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// srm is Scalable Reliable Multicast by Floyd, Jacobson, Liu, McCanne and Zhang,
// with the constants of its implementation in ns-2. Requests and repairs are
// broadcast after random waits, and whoever hears one holds back its own.
//
// The original scales its waits by measured one-way delays. On a radio those are
// shorter than a frame, which would suppress nothing, so a hop counts as HopDelay.
type srm struct {
	C1       float64  `key:"c1" min:"0.01" max:"1000" doc:"a request waits at least this many delays to the source"`
	C2       float64  `key:"c2" min:"0" max:"1000" doc:"and at random up to this many more"`
	D1       float64  `key:"d1" min:"0" max:"1000" doc:"a repair waits at least this many delays to the requester"`
	D2       float64  `key:"d2" min:"0" max:"1000" doc:"and at random up to this many more"`
	HopDelay sim.Time `key:"hop_delay" min:"100us" max:"10s" doc:"the delay that one hop counts as"`
}

var defaultSRM = srm{C1: 2, C2: 2, D1: 1, D2: 1, HopDelay: 40 * time.Millisecond}

const (
	maxBackoff = 5 // doublings of the request wait
	holdDown   = 3 // delays after a repair in which requests are ignored
)

// recovery is the state of one packet that somebody lacks.
type recovery struct {
	packet  packet
	lacked  bool     // the node would request it, and not repair it
	pending bool     // a request or a repair
	due     sim.Time // of what is pending
	deafTo  sim.Time // requests are ignored until then
	backoff int
}

type srmMember struct {
	srm
	stream     *stream
	recoveries []*recovery
	timer      *sim.Timer // due no later than any recovery
}

func (p srm) start(s *stream) repairer {
	m := &srmMember{srm: p, stream: s}
	m.timer = s.node.host.NewTimer(m.fire)
	return m
}

func (m *srmMember) find(p packet) *recovery {
	if i := slices.IndexFunc(m.recoveries, func(r *recovery) bool { return r.packet == p }); i >= 0 {
		return m.recoveries[i]
	}
	return nil
}

func (m *srmMember) recover(p packet) *recovery {
	r := m.find(p)
	if r == nil {
		r = &recovery{packet: p}
		m.recoveries = append(m.recoveries, r)
	}
	return r
}

// wait makes a recovery due after (fixed + U·spread)·delay, and returns that time.
func (m *srmMember) wait(r *recovery, fixed, spread float64, delay sim.Time) sim.Time {
	wait := m.stream.node.between(sim.Time(fixed*float64(delay)), sim.Time((fixed+spread)*float64(delay)))
	r.pending, r.due = true, m.stream.now()+wait
	m.wake(r.due)
	return wait
}

func (m *srmMember) wake(at sim.Time) {
	if due, set := m.timer.Due(); !set || at < due {
		m.timer.Set(at)
	}
}

func (m *srmMember) toSource() sim.Time { return sim.Time(m.stream.hops) * m.HopDelay }

// lost sets the request timer to (C1 + U·C2)·d(source).
func (m *srmMember) lost(p packet) {
	if r := m.recover(p); !r.pending {
		r.lacked = true
		m.wait(r, m.C1, m.C2, m.toSource())
	}
}

// backOff doubles the request timer after a request, the node's own or another's.
// Requests in the first half of the new wait belong to the same round.
func (m *srmMember) backOff(r *recovery) {
	r.lacked, r.backoff = true, min(r.backoff+1, maxBackoff)
	r.deafTo = m.stream.now() + m.wait(r, m.C1, m.C2, m.toSource()<<r.backoff)/2
}

// requested backs off a member that lacks the packet too. One that has it sets
// its repair timer to (D1 + U·D2)·d(requester).
func (m *srmMember) requested(_ mac.Address, packets []packet) {
	for _, p := range packets {
		lacks := m.stream.lacks(p)
		if !lacks && !m.stream.serves(p) {
			continue
		}
		switch r := m.recover(p); {
		case m.stream.now() < r.deafTo:
		case lacks:
			m.backOff(r)
		case !r.pending:
			r.lacked = false
			m.wait(r, m.D1, m.D2, m.HopDelay)
		}
	}
}

// heard cancels the request or the repair of a packet that somebody has sent.
func (m *srmMember) heard(_ mac.Address, f *fragment) {
	switch r := m.find(f.packet()); {
	case r == nil || !r.pending: // a duplicate does not lengthen the hold-down
	case r.lacked && r.backoff == 0 && f.turn > 0:
		r.pending = false // it was only late, and nobody has asked for it
	default:
		m.settle(r)
	}
}

// settle begins the hold-down. It is measured by the delay to the source at a member that
// lacked the packet, and by that to the requester, a neighbour, at one that would repair it.
func (m *srmMember) settle(r *recovery) {
	delay := m.HopDelay
	if r.lacked {
		delay = m.toSource()
	}
	r.pending, r.deafTo = false, m.stream.now()+holdDown*delay
	m.wake(r.deafTo)
}

// fire sends what is due and forgets what is settled.
func (m *srmMember) fire() {
	s, now := m.stream, m.stream.now()
	s.expire(now)
	m.recoveries = slices.DeleteFunc(m.recoveries, func(r *recovery) bool {
		held, _ := s.locate(r.packet)
		return held == nil || !r.pending && r.deafTo <= now
	})
	for _, r := range m.recoveries {
		switch {
		case !r.pending:
			m.wake(r.deafTo)
		case r.due > now:
			m.wake(r.due)
		case s.lacks(r.packet):
			if s.inside() {
				s.ask(mac.Broadcast, []packet{r.packet})
			}
			m.backOff(r)
		default:
			s.resend(r.packet)
			m.settle(r)
		}
	}
}

// advertised has nothing to do: the stream finds the losses that a session message shows.
func (m *srmMember) advertised(mac.Address, *advert) {}

func (m *srmMember) advertise(*advert) bool { return true }

func (m *srmMember) stop() { m.timer.Stop() }
