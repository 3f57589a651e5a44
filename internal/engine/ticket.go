package engine

import (
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/metrics"
	"github.com/v2xbridge/v2xbridge/internal/network"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// longestFrame exceeds the airtime of any frame.
const longestFrame = 20 * time.Millisecond

// ticket follows a message from its birth until it has been counted, exactly once.
type ticket struct {
	mac.Message
	beacon  control.Beacon
	birth   metrics.Birth
	sender  *station
	counted bool
}

// tickets recycles tickets, so that a message allocates nothing.
type tickets struct {
	spare   []*ticket
	open    int      // not yet counted
	orphans []orphan // in order of time
}

// orphan is a message whose sender left. Its frame may still be on the air.
type orphan struct {
	*ticket
	since sim.Time
}

func (p *tickets) take() *ticket {
	last := len(p.spare) - 1
	if last < 0 {
		return new(ticket)
	}
	t := p.spare[last]
	p.spare = p.spare[:last]
	return t
}

func (s *station) handDown(t *ticket) {
	r := s.run
	t.From, t.Created, t.Ticket = s.Address(), s.Now(), t
	t.sender, t.counted = s, false
	t.birth = metrics.Birth{
		View: r.field.View(), Seat: int32(s.node.Seat), Bytes: int32(t.Bytes), Time: t.Created,
		Stream: -1, Fixed: s.fixed, Travel: s.odometer(), Heading: float32(s.node.State.Heading),
	}
	if t.Beacon {
		t.birth.Stream = int32(t.Part)
	}
	r.tickets.open++
	s.port.Send(&t.Message)
}

func (r *run) frameEnded(report *network.Report) {
	var birth *metrics.Birth
	if m, ok := report.Frame.Payload.(*mac.Message); ok {
		if t := m.Ticket.(*ticket); !t.counted {
			t.counted, birth = true, &t.birth
			r.tickets.open--
		}
	}
	r.recorder.Frame(r.field.View(), report, birth)
	if r.frameObservers != nil {
		r.tellFrame(Frame{Report: report, Present: r.field.View(), Birth: birth})
	}
}

// Done implements mac.Upper.
func (s *station) Done(m *mac.Message) {
	t, r := m.Ticket.(*ticket), s.run
	if s.left {
		r.tickets.orphans = append(r.tickets.orphans, orphan{t, s.Now()})
		return
	}
	r.settle(t)
}

// settle counts a message as dropped if no frame has carried it, and frees its ticket.
func (r *run) settle(t *ticket) {
	if !t.counted {
		r.tickets.open--
		r.recorder.Dropped(r.field.View(), t.sender.node, &t.birth, r.clock.Now())
		if r.frameObservers != nil {
			unsent := phy.Frame{Bytes: t.Bytes + r.scenario.MAC.Overhead(), Rate: t.Rate, Power: t.Power, Payload: &t.Message}
			report := &network.Report{Sender: t.sender.node, Frame: unsent, Start: r.clock.Now(), End: r.clock.Now()}
			r.tellFrame(Frame{Report: report, Present: r.field.View(), Birth: &t.birth, Dropped: true})
		}
	}
	t.birth.View, t.sender, t.Payload = nil, nil, nil
	r.tickets.spare = append(r.tickets.spare, t)
}

// settleOrphans settles the messages of senders that left before a time.
func (r *run) settleOrphans(before sim.Time) {
	r.tickets.orphans = slices.DeleteFunc(r.tickets.orphans, func(o orphan) bool {
		if o.since < before {
			r.settle(o.ticket)
		}
		return o.since < before
	})
}
