package geonet

import (
	"errors"
	"fmt"

	"github.com/v2xbridge/v2xbridge/internal/run/standard"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/mac/control"
)

// ErrMalformed marks a packet from outside that cannot be read.
var ErrMalformed = errors.New("malformed packet")

// Device is the router of a node that an outside device plays. The device does its own routing.
type Device struct {
	*Router
	beacons uint32
}

// Inject puts a packet of the device on the air, as it is. It keeps data.
func (d *Device) Inject(etherType uint16, data []byte) error {
	m := d.message()
	p := d.Headers(&m, 0)
	if err := p.Adopt(etherType, data); err != nil {
		return fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	d.link, m.Class = p.LastHop, classOf(&p)
	if p.Broadcast != nil {
		if h := d.forwarder.seen[p.Broadcast.Key]; h != nil && h.first != nil { // the device forwards it
			p.Source, p.Broadcast, p.Forwarded = h.first.Source, h.first.Broadcast, true
		}
	}
	if p.Port == its.PortCAM || p.Port == its.PortVAM || p.WAVE && p.Port == its.PortBSM {
		d.beacons++
		m.Beacon, m.Payload = true, &control.Beacon{Sequence: d.beacons, Motion: p.Motion}
	}
	return d.transmit(m, &p)
}

// Remember keeps a GeoBroadcast that the device has got, to know it again if the device forwards it.
func (d *Device) Remember(p *standard.Packet) {
	if p.Broadcast != nil && d.forwarder.seen[p.Broadcast.Key] == nil {
		d.forwarder.remember(p).first = new(*p)
	}
}
