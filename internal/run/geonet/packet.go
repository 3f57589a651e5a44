package geonet

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Packet is a GeoNetworking packet or a WAVE short message on the air. All its receivers share it.
type Packet struct {
	Port    uint16 // 0 in GeoNetworking's own beacon
	Created sim.Time

	source      *Router
	forwarder   *Router        // nil in the source's own copy
	motion      control.Motion // of the source, when it made the packet
	busy, power float32
	lifetime    sim.Time
	signature   its.Signature
	class, hops uint8
	wave        bool
	broadcast   *broadcast // nil for a single hop
	isBeacon    bool
	state       beaconState // of a beacon

	// These are filled in when they are first needed.
	payload, data []byte
	value         any
}

// broadcast is what all copies of a GeoBroadcast have in common.
type broadcast struct {
	area  its.Area
	key   packetKey
	event *event // of a DENM
}

type packetKey struct {
	source   [6]byte
	sequence uint16
}

// In returns the packet that a message carries, or nil.
func In(m *mac.Message) *Packet {
	p, _ := engine.PacketIn(m).(*Packet)
	return p
}

// LinkAddress returns the locally administered IEEE address of a node.
func LinkAddress(a mac.Address) (address [6]byte) {
	if a == mac.Broadcast {
		return [6]byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}
	}
	address[0] = 0x02
	binary.BigEndian.PutUint32(address[2:], uint32(a))
	return address
}

// Source returns the node that made the packet.
func (p *Packet) Source() mac.Address { return p.source.station.Address() }

// LastHop returns the IEEE address of the node that sent this copy.
func (p *Packet) LastHop() [6]byte { return cmp.Or(p.forwarder, p.source).link }

// Released implements engine.Packet. Only now do a certificate and a low-frequency container count as sent.
func (p *Packet) Released() {
	r := p.source
	if p.signature == its.Certificate && p.forwarder == nil {
		put(&r.certified, p.Port, p.Created)
	}
	if p.state.lowFrequency {
		if r.lowFrequency = p.Created + 500*time.Millisecond; p.Port == its.PortVAM {
			r.lowFrequency = p.Created + 2*time.Second
		}
	}
}

// Settled implements engine.Packet. Only a GeoBroadcast is kept by its receivers, so any other packet can be used again.
func (p *Packet) Settled() {
	if v := p.source.service; p.broadcast == nil {
		*p = Packet{}
		v.spare = append(v.spare, p)
	}
}

// EtherType says how Bytes begins.
func (p *Packet) EtherType() uint16 {
	if p.wave {
		return its.EtherTypeWSMP
	}
	return its.EtherTypeGeoNetworking
}

// Bytes returns the packet as it is on the air, above LLC.
func (p *Packet) Bytes() []byte {
	if p.data == nil {
		var err error
		p.data, err = p.encode(p.source.service.globe(), p.body())
		p.source.fail(err)
	}
	return p.data
}

// Value returns what a receiver decodes: an its.Message, or the bytes of a payload of another kind.
func (p *Packet) Value() any {
	if p.value == nil {
		if m, err := its.Decode(p.body()); err == nil && m.Port() == p.Port {
			p.value = m
		} else {
			p.value = p.payload
		}
	}
	return p.value
}

func (p *Packet) body() []byte {
	if p.payload == nil && p.isBeacon {
		var err error
		p.payload, err = its.Encode(p.awareness(p.source.service.globe()))
		p.source.fail(err)
	}
	return p.payload
}

func (p *Packet) encode(e earth, payload []byte) ([]byte, error) {
	r := p.source
	now := r.service.time(p.Created)
	if p.wave {
		return (&its.WSM{PSID: uint32(p.Port), Signature: p.signature, Time: now, Payload: payload}).Encode()
	}
	packet := its.Packet{
		Source: its.PositionVector{
			Address: r.link, Type: r.Type, Time: now,
			Position: e(p.motion.Pos), Speed: p.motion.Speed, Heading: e.heading(p.motion.Pos, p.motion.Heading),
		},
		Hops: p.hops, Class: p.class, Lifetime: p.lifetime.Seconds(), BusyRatio: float64(p.busy), Power: float64(p.power),
		Signature: p.signature, Port: p.Port, Payload: payload,
	}
	if b := p.broadcast; b != nil {
		packet.Area, packet.Sequence = &b.area, b.key.sequence
	}
	return packet.Encode()
}

// forwardedBy returns a copy with one hop less. That count is the fourth byte, outside any signature.
func (p *Packet) forwardedBy(r *Router) *Packet {
	next := *p
	next.value, next.data = p.Value(), slices.Clone(p.Bytes())
	next.hops, next.forwarder = p.hops-1, r
	next.data[3] = next.hops
	return &next
}

// Inject puts a packet from an outside device on the air, as it is. It keeps data.
func (r *Router) Inject(etherType uint16, data []byte) error {
	m := r.message()
	p := r.newPacket(&m, 0)
	if err := p.adopt(etherType, data); err != nil {
		return fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	if b := p.broadcast; b != nil && r.seen[b.key] != nil && r.seen[b.key].copy != nil { // the device forwards it
		first := r.seen[b.key].copy
		p.source, p.forwarder, p.Created, p.motion, p.broadcast = first.source, r, first.Created, first.motion, first.broadcast
	}
	if m.Class = classes[min(int(p.class), len(classes)-1)]; p.Port == its.PortCAM || p.Port == its.PortVAM || p.wave && p.Port == its.PortBSM {
		r.beacons++
		m.Beacon, m.Payload = true, &control.Beacon{Sequence: r.beacons, Motion: p.motion}
	}
	return r.transmit(m, p)
}

// rememberForDevice keeps a GeoBroadcast that an outside device has got, to know it again if the device forwards it.
func (r *Router) rememberForDevice(p *Packet) {
	if p != nil && p.broadcast != nil && r.seen[p.broadcast.key] == nil {
		put(&r.seen, p.broadcast.key, &held{until: p.Created + p.lifetime, copy: p})
	}
}

// ErrMalformed marks a packet from outside that cannot be read.
var ErrMalformed = errors.New("malformed packet")

func (p *Packet) adopt(etherType uint16, data []byte) error {
	link := p.source.link
	switch p.data = data; etherType {
	case its.EtherTypeWSMP:
		w, err := its.DecodeWSM(data)
		if err != nil {
			return err
		}
		p.wave, p.Port, p.payload = true, uint16(min(w.PSID, 0xffff)), w.Payload
	case its.EtherTypeGeoNetworking:
		g, err := its.DecodePacket(data)
		if err != nil {
			return err
		}
		p.Port, p.payload, p.class, p.hops, p.lifetime = g.Port, g.Payload, g.Class, g.Hops, sim.Seconds(g.Lifetime)
		if g.Area != nil {
			p.broadcast = &broadcast{area: *g.Area, key: packetKey{g.Source.Address, g.Sequence}}
		} else {
			link = g.Source.Address
		}
	default:
		return fmt.Errorf("EtherType %#04x", etherType)
	}
	// A payload of another kind or version passes as bytes.
	if _, err := its.Decode(p.payload); err != nil && !errors.Is(err, errors.ErrUnsupported) && slices.Contains(Ports, p.Port) {
		return err
	}
	p.source.link = link
	return nil
}

// Ports are those of the messages that package its knows.
var Ports = []uint16{its.PortCAM, its.PortDENM, its.PortMAPEM, its.PortSPATEM, its.PortCPM, its.PortVAM, its.PortBSM}
