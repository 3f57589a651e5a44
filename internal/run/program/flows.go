package program

import (
	"encoding/binary"
	"net/netip"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/output/flows"
	"github.com/v2xbridge/v2xbridge/sim"
)

// flowCounter measures the flows from the program's IP packets.
type flowCounter struct {
	*flows.Meter
	underway map[datagram]departure // a lost one stays until its identification comes round again
}

// datagram tells IP packets apart.
type datagram struct{ source, destination, protocol, id uint32 }

type departure struct {
	flows.Packet
	ttl uint32
}

func (c *flowCounter) count(p *cosim.Program_Packet) {
	at, id := sim.Time(p.TimeNs), datagram{p.Source, p.Destination, p.Protocol, p.Id}
	switch p.Event {
	case cosim.Program_Packet_ORIGINATED:
		if c.underway == nil {
			c.underway = map[datagram]departure{}
		}
		c.underway[id] = departure{c.Send(keyOf(p), at), p.Ttl}
	case cosim.Program_Packet_DELIVERED:
		if sent, ok := c.underway[id]; ok {
			delete(c.underway, id)
			c.Receive(sent.Packet, at, int(p.Bytes), int(sent.ttl)-int(p.Ttl)+1)
		}
	case cosim.Program_Packet_UNROUTED:
		c.Unrouted(keyOf(p), at)
	case cosim.Program_Packet_ROUTING:
		c.Routing(int(p.Bytes))
	}
}

func keyOf(p *cosim.Program_Packet) flows.Key {
	const tcp = 6
	k := flows.Key{Source: dotted(p.Source), Destination: dotted(p.Destination), Protocol: flows.UDP, SourcePort: int(p.SourcePort), DestinationPort: int(p.DestinationPort)}
	if p.Protocol == tcp && p.Bytes > 0 {
		k.Protocol = flows.TCP
	} else if p.Protocol == tcp {
		k.Protocol = flows.TCPAck
	}
	return k
}

func dotted(address uint32) string {
	return netip.AddrFrom4([4]byte(binary.BigEndian.AppendUint32(nil, address))).String()
}
