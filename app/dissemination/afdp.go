package dissemination

import (
	"errors"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// afdp is the Adaptive File Distribution Protocol of Cooperstock and Kotsopoulos.
// A subscriber reports gaps to its publisher, which resends and suits its rate to
// the slowest subscriber. Over several hops each relay is a publisher. There is no
// secretary, since the group is whoever is in the area. No constants of the
// original were available; the five retries are the dissemination paper's.
type afdp struct {
	NackWithin sim.Time `key:"nack_within" min:"1ms" max:"1h" doc:"a gap is reported after a random wait of up to this"`
	Retries    int      `key:"retries" min:"1" doc:"unanswered reports after which a subscriber waits for a publisher to be heard again"`
	MinGap     sim.Time `key:"min_gap" min:"1us" max:"1h" doc:"shortest time between a publisher's packets"`
	MaxGap     sim.Time `key:"max_gap" min:"1us" max:"1h" doc:"longest time between a publisher's packets"`
	Calm       sim.Time `key:"calm" min:"1ms" max:"1h" doc:"time without a report after which the gap is halved"`
}

var defaultAFDP = afdp{
	NackWithin: 100 * time.Millisecond, Retries: 5,
	MinGap: 2 * time.Millisecond, MaxGap: 16 * time.Millisecond, Calm: 500 * time.Millisecond,
}

func (p afdp) Check() error {
	if p.MaxGap < p.MinGap {
		return errors.New("max_gap: must be at least min_gap")
	}
	return nil
}

type afdpMember struct {
	afdp
	stream    *stream
	publisher mac.Address
	tries     int // left with this publisher
	nack      *sim.Timer
	calm      *sim.Timer
}

func (p afdp) start(s *stream) repairer {
	m := &afdpMember{afdp: p, stream: s}
	m.nack = s.node.host.NewTimer(m.report)
	m.calm = s.node.host.NewTimer(m.speedUp)
	s.gap = p.MinGap
	return m
}

// The subscriber.

func (m *afdpMember) lost(packet) {
	if _, set := m.nack.Due(); !set {
		m.nack.After(m.stream.node.between(0, m.NackWithin))
	}
}

// heard subscribes to a neighbour that sends a message which the node needs.
func (m *afdpMember) heard(from mac.Address, f *fragment) {
	if m.stream.find(f.sequence).lacking > 0 || f.packet() >= m.stream.horizon {
		m.publisher, m.tries = from, m.Retries
	}
}

// advertised subscribes to a neighbour that offers a message which the node needs.
func (m *afdpMember) advertised(from mac.Address, a *advert) {
	if slices.ContainsFunc(a.held, func(sequence int) bool {
		r := m.stream.find(sequence)
		return r != nil && r.lacking > 0
	}) {
		m.publisher, m.tries = from, m.Retries
		m.lost(0)
	}
}

// report sends a NACK for the gaps that others' NACKs have not filled meanwhile.
func (m *afdpMember) report() {
	gaps := m.stream.wanted()
	if len(gaps) == 0 || m.tries == 0 {
		return
	}
	m.tries--
	m.stream.ask(m.publisher, gaps)
	m.nack.After(m.stream.node.between(m.NackWithin, 2*m.NackWithin))
}

// The publisher.

// requested resends what a NACK lists, and halves the rate.
func (m *afdpMember) requested(_ mac.Address, gaps []packet) {
	resent := false
	for _, p := range gaps {
		resent = m.stream.resend(p) || resent
	}
	if resent {
		m.stream.gap = min(2*m.stream.gap, m.MaxGap)
		m.calm.After(m.Calm)
	}
}

// speedUp doubles the rate after a spell without loss.
func (m *afdpMember) speedUp() {
	m.stream.gap = max(m.stream.gap/2, m.MinGap)
	if m.stream.gap > m.MinGap {
		m.calm.After(m.Calm)
	}
}

func (m *afdpMember) advertise(*advert) bool { return true }

func (m *afdpMember) stop() {
	m.nack.Stop()
	m.calm.Stop()
}
