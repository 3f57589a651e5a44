package geonet

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/beacon"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/traffic/roaduser"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Router is one node's ITS station.
type Router struct {
	Type its.StationType
	// Deliver is given each packet that is meant for the node's applications. It may be nil.
	Deliver func(*mac.Message, phy.Signal, *Packet)

	service  *service
	station  *engine.Station
	settings *scenario.ITS
	link     [6]byte

	certified map[uint16]sim.Time // when a certificate last went out, by port
	awareness
	forwarder
	denms
}

// Of returns the router of a station in a run that has applications, emulation or beacons with messages.
func Of(s *engine.Station) *Router { return s.Router.(*Router) }

func newRouter(v *service, s *engine.Station) *Router {
	g := s.Group()
	r := &Router{service: v, station: s, settings: &g.ITS, link: LinkAddress(s.Address())}
	if r.Type = roaduser.Types[g.ITS.StationType]; r.Type == its.Unknown && g.Role == scenario.Roadside {
		r.Type = its.RoadsideUnit
	}
	if r.Type = cmp.Or(r.Type, roaduser.TypeOf(s.Body())); g.Beacon.Message != scenario.NoMessage {
		r.setUpAwareness(g.Beacon.Message)
		beacon.Of(s).Wrap = r.sendAwareness
	}
	return r
}

// ID returns the station id in the node's messages.
func (r *Router) ID() uint32 { return uint32(r.station.Address()) }

// Time returns the time as messages give it.
func (r *Router) Time() its.Time { return r.service.time(r.station.Now()) }

// Locate converts a point of the map.
func (r *Router) Locate(p sim.Point) its.Position { return r.service.globe()(p) }

// TrueHeading converts a heading on the map at a point.
func (r *Router) TrueHeading(p sim.Point, heading float64) float64 {
	return r.service.globe().heading(p, heading)
}

func (r *Router) position() its.Position { return r.Locate(r.station.Motion().Pos) }

// Listening tells the router that an application wants a port.
func (r *Router) Listening(port uint16) {
	if port == its.PortDENM {
		r.service.route()
	}
}

func (r *Router) fail(err error) {
	if err != nil {
		r.service.Fail(sim.BadInput("node %q at %v: %w", r.station.ID(), r.station.Now(), err))
	}
}

// classes are the access categories of GeoNetworking's traffic classes.
var classes = []mac.Class{mac.Voice, mac.Video, mac.BestEffort, mac.Background}

// message returns a broadcast with the node's rate and present power.
func (r *Router) message() mac.Message {
	return mac.Message{Rate: r.station.Group().Radio.Rate, Power: beacon.Of(r.station).Power(), Class: mac.BestEffort}
}

// newPacket returns a single-hop packet for m.
func (r *Router) newPacket(m *mac.Message, port uint16) (p *Packet) {
	v := r.service
	if last := len(v.spare) - 1; last >= 0 {
		p, v.spare = v.spare[last], v.spare[:last]
	} else {
		p, v.used = new(Packet), true
	}
	p.Port, p.Created, p.source, p.motion = port, r.station.Now(), r, r.station.Motion()
	p.busy, p.power, p.lifetime, p.hops = float32(r.station.BusyRatio()), float32(m.Power), time.Second, 1
	p.class, p.wave, p.signature = uint8(max(0, slices.Index(classes, m.Class))), port == its.PortBSM, r.sign(port)
	return p
}

// sign says how the next packet on a port names its signer.
func (r *Router) sign(port uint16) its.Signature {
	if !r.settings.Signed {
		return its.Unsigned
	}
	every := 950 * time.Millisecond // so that the tenth of beacons at about 10 Hz has it
	switch port {
	case its.PortDENM, its.PortSPATEM, its.PortMAPEM:
		return its.Certificate
	case its.PortBSM:
		every = 450 * time.Millisecond
	}
	if last, ever := r.certified[port]; ever && r.station.Now()-last < every {
		return its.Digest
	}
	return its.Certificate
}

// put sets a key in a map that may be nil.
func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

// Send sends an application's message with the rate, power and class of m: as a GeoBroadcast to an
// area, or if that is nil, as its kind is usually sent. The sender's id, time and position are filled in where missing.
func (r *Router) Send(m mac.Message, value its.Message, area *its.Area) error {
	if m.To != mac.Broadcast {
		return fmt.Errorf("a %s cannot be sent to one node", value.Kind())
	}
	if m.Class == mac.BestEffort || m.Class == "" {
		m.Class = usualClass(value)
	}
	if denm, ok := value.(*its.DENM); ok {
		return r.originate(m, *denm, area)
	}
	return r.send(m, r.completed(value), area, time.Minute)
}

func usualClass(value its.Message) mac.Class {
	switch value.Port() {
	case its.PortDENM:
		return mac.Voice
	case its.PortSPATEM:
		return mac.Video
	}
	return mac.BestEffort
}

// completed returns a copy of a message with the sender's id, time and position where it has none.
func (r *Router) completed(value its.Message) its.Message {
	switch given := value.(type) {
	case *its.CAM:
		m := *given
		m.Station, m.Time, m.Type, m.Position = cmp.Or(m.Station, r.ID()), cmp.Or(m.Time, uint16(r.Time())), cmp.Or(m.Type, r.Type), r.orHere(m.Position)
		return &m
	case *its.VAM:
		m := *given
		m.Station, m.Time, m.Type, m.Position = cmp.Or(m.Station, r.ID()), cmp.Or(m.Time, uint16(r.Time())), cmp.Or(m.Type, r.Type), r.orHere(m.Position)
		return &m
	case *its.BSM:
		m := *given
		if m.Station, m.Position = cmp.Or(m.Station, r.ID()), r.orHere(m.Position); !(m.Second > 0) {
			m.Second = secondInMinute(r.Time())
		}
		return &m
	case *its.CPM:
		m := *given
		m.Station, m.Time, m.Position = cmp.Or(m.Station, r.ID()), cmp.Or(m.Time, r.Time()), r.orHere(m.Position)
		return &m
	case *its.SPATEM:
		return &its.SPATEM{Station: cmp.Or(given.Station, r.ID()), Intersections: given.Intersections}
	case *its.MAPEM:
		return &its.MAPEM{Station: cmp.Or(given.Station, r.ID()), Layer: given.Layer, Intersections: given.Intersections}
	}
	return value
}

func (r *Router) orHere(p its.Position) its.Position {
	if p == (its.Position{}) || math.IsNaN(p.Lat) && math.IsNaN(p.Lon) {
		return r.position()
	}
	return p
}

// LargestPayload returns the size of the largest message that GeoNetworking and the node's MAC can both carry.
func (r *Router) LargestPayload() int {
	const mostPayload, geoBroadcastHeaders, certificate = 1394, 60, 249
	headers := geoBroadcastHeaders
	if r.settings.Signed {
		headers += certificate
	}
	m := mac.Message{Rate: r.station.Group().Radio.Rate}
	return sort.Search(mostPayload, func(payload int) bool {
		m.Bytes = headers + payload + 1
		return r.station.Admit(&m) != nil
	})
}

// send encodes a message and sends it. lifetime is that of a GeoBroadcast.
func (r *Router) send(m mac.Message, value its.Message, area *its.Area, lifetime sim.Time) (err error) {
	p := r.newPacket(&m, value.Port())
	if p.payload, err = its.Encode(value); err != nil {
		return err
	}
	if area != nil {
		if p.wave {
			return fmt.Errorf("a %s cannot be sent to an area", value.Kind())
		}
		r.service.route()
		r.sequence++
		p.broadcast, p.hops, p.lifetime = &broadcast{area: *area, key: packetKey{r.link, r.sequence}}, uint8(r.settings.Hops), lifetime
	}
	if p.data, err = p.encode(r.service.globe(), p.payload); err != nil {
		return err
	}
	m.Payload, m.Port, m.Beacon, m.Part = nil, 0, false, 0
	if err := r.transmit(m, p); err != nil {
		return fmt.Errorf("a %s cannot be carried: %w", value.Kind(), err)
	}
	return nil
}

// transmit sends a packet of the node's own, if its MAC admits it.
func (r *Router) transmit(m mac.Message, p *Packet) error {
	m.Bytes = len(p.Bytes())
	if err := r.station.Admit(&m); err != nil {
		return err
	}
	if b := p.broadcast; b == nil {
		r.lastHeardOf = r.station.Now()
	} else {
		put(&r.seen, b.key, &held{until: r.station.Now() + p.lifetime})
		if p.forwarder != nil {
			if b.event != nil {
				b.event.packets++
			}
		} else if denm, ok := p.Value().(*its.DENM); ok {
			b.event = r.service.reach.sent(r, denm, &b.area)
		}
	}
	r.station.SendPacket(&m, p)
	return nil
}

func (r *Router) receive(m *mac.Message, signal phy.Signal) {
	p := In(m)
	if r.station.Group().Emulate != nil { // the device does its own routing
		r.rememberForDevice(p)
		return
	}
	if r.service.routing {
		r.locate(m, p)
	}
	if p == nil || p.Port == 0 || p.broadcast != nil && !r.arrived(m.From, p) || p.Port == its.PortDENM && !r.accept(p) {
		return
	}
	if r.Deliver != nil {
		r.Deliver(m, signal, p)
	}
}
