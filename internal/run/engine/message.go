package engine

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/output/metrics"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// messageRecord follows a message from its birth until the metrics have counted it, exactly once.
// A broadcast counts as received wherever any of its frames was, and a unicast by its first frame.
type messageRecord struct {
	mac.Message
	birth   metrics.Birth
	repeats metrics.Repeats
	sender  *Station
	packet  Packet // may be nil
	sent    bool   // a frame has carried it
	counted bool
}

// messages recycles the records, so that a message allocates nothing.
type messages struct {
	spare   []*messageRecord
	sent    int
	open    int      // not yet counted
	orphans []orphan // in order of time
}

// orphan is a message whose sender has left. Its frame may still be on the air.
type orphan struct {
	*messageRecord
	since sim.Time
}

func (p *messages) take() *messageRecord {
	last := len(p.spare) - 1
	if last < 0 {
		return new(messageRecord)
	}
	m := p.spare[last]
	p.spare = p.spare[:last]
	return m
}

// SendPacket hands a copy of a message to the Gate or the MAC. Admit must hold for it; the scenario's check has seen to that for beacons.
func (s *Station) SendPacket(message *mac.Message, packet Packet) {
	r := s.run
	m := r.messages.take()
	m.Message = *message
	m.From, m.Created, m.Ticket = s.Address(), s.Now(), m
	m.sender, m.packet, m.sent, m.counted = s, packet, false, false
	m.birth = metrics.Birth{
		View: r.world.View(), Index: int32(s.node.Index), Bytes: int32(m.Bytes), Time: m.Created,
		Stream: -1, Roadside: s.radio.Traffic.Roadside, Fixed: s.fixed, Travel: s.odometer(), Heading: float32(s.node.State.Heading),
	}
	if m.Beacon {
		m.birth.Stream = int32(m.Part)
		if packet != nil {
			s.beaconBytes = m.Bytes
		}
	}
	r.messages.sent++
	r.messages.open++
	if s.Gate != nil {
		s.Gate.Push(&m.Message)
	} else {
		s.Release(&m.Message)
	}
}

func (r *run) frameEnded(report *network.Report) {
	var m *messageRecord
	if carried, ok := report.Frame.Payload.(*mac.Message); ok {
		m = carried.Ticket.(*messageRecord)
	}
	view := r.world.View()
	var birth *metrics.Birth // of a message that this frame is the first to carry
	if m != nil && !m.sent {
		m.sent, birth = true, &m.birth
	}
	switch {
	case m == nil || m.counted:
		r.recorder.Frame(view, report, nil)
	case birth != nil && (m.To != mac.Broadcast || m.sender.left): // no later frame will count
		r.markCounted(m)
		r.recorder.Frame(view, report, birth)
	default:
		r.recorder.Attempt(view, report, &m.birth, &m.repeats)
	}
	if r.frameObservers != nil {
		r.tellFrame(Frame{Report: report, Present: view, Birth: birth})
	}
}

func (r *run) markCounted(m *messageRecord) {
	m.counted = true
	r.messages.open--
}

func (u upper) Done(message *mac.Message) {
	m, r := message.Ticket.(*messageRecord), u.run
	if u.left {
		r.messages.orphans = append(r.messages.orphans, orphan{m, u.Now()})
		return
	}
	r.settle(m)
}

// settle counts a message that will be in no further frame, and frees its record.
func (r *run) settle(m *messageRecord) {
	switch {
	case m.counted:
	case m.sent:
		r.markCounted(m)
		r.recorder.Conclude(r.world.View(), m.sender.node, &m.birth, &m.repeats)
	default:
		r.markCounted(m)
		r.drop(m)
	}
	if m.packet != nil {
		m.packet.Settled()
	}
	m.birth.View, m.sender, m.Payload, m.packet = nil, nil, nil, nil
	r.messages.spare = append(r.messages.spare, m)
}

func (r *run) drop(m *messageRecord) {
	now := r.clock.Now()
	r.recorder.Dropped(r.world.View(), m.sender.node, &m.birth, now)
	if r.frameObservers != nil {
		unsent := phy.Frame{Bytes: m.Bytes + m.sender.radio.MAC.Overhead(), Rate: m.Rate, Power: m.Power, Payload: &m.Message}
		report := &network.Report{Sender: m.sender.node, Frame: unsent, Start: now, End: now}
		r.tellFrame(Frame{Report: report, Present: r.world.View(), Birth: &m.birth, Dropped: true})
	}
}

// settleOrphans settles the messages of senders that left before a time.
func (r *run) settleOrphans(before sim.Time) {
	r.messages.orphans = slices.DeleteFunc(r.messages.orphans, func(o orphan) bool {
		if o.since < before {
			r.settle(o.messageRecord)
		}
		return o.since < before
	})
}
