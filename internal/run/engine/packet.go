package engine

import (
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Gate holds a station's messages back from its MAC. It gives each to the station's Release or Discard, once.
type Gate interface {
	Push(*mac.Message)
	// Clear discards every message: the station has left.
	Clear()
	// Interval returns the least time that it now keeps between messages.
	Interval() sim.Time
}

// Packet is what a standard stack would send for a message.
type Packet interface {
	// Released is called when the message goes to the MAC, which a Gate may prevent.
	Released()
	// Settled is called when the message will be in no further frame.
	Settled()
}

// Send is SendPacket for a message that has no bytes of its own.
func (s *Station) Send(message *mac.Message) { s.SendPacket(message, nil) }

// PacketIn returns the packet that a message was sent with, or nil.
func PacketIn(m *mac.Message) Packet {
	if record, ok := m.Ticket.(*messageRecord); ok {
		return record.packet
	}
	return nil
}

// Release hands a message from the Gate to the MAC, whose limits on waiting count from now.
func (s *Station) Release(m *mac.Message) {
	m.Created = s.Now()
	if p := PacketIn(m); p != nil {
		p.Released()
	}
	s.port.Send(m)
}

// Discard counts a message from the Gate as dropped in the queue.
func (s *Station) Discard(m *mac.Message) { upper{s}.Done(m) }

// AirtimeOf returns how long a message of the node is on the air.
func (s *Station) AirtimeOf(bytes int) sim.Time { return s.radio.Technology.Airtime(s.radio, bytes) }

// Body returns the node as the mobility last gave it.
func (s *Station) Body() *mobility.Node { return &s.node.State }
