package geonet

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/traffic/roaduser"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/sim"
)

// This file makes beacons into CAMs, VAMs and BSMs.

// The rules of a path history, from the CAR 2 CAR consortium's vehicle profile.
const (
	pathChord  = 22.5 // the most metres between two points
	pathError  = 0.47 // the most by which the way may stray from the line between them
	pathLength = 200  // older points are left out
	pathJump   = 500  // a step that no vehicle takes between two beacons
)

// awareness is what a node remembers from one beacon to the next.
type awareness struct {
	port          uint16
	length, width float64
	beacons       uint32
	last          waypoint
	lowFrequency  sim.Time   // when that container is due
	path          []waypoint // oldest first; packets share it, so it is only ever appended to
}

type waypoint struct {
	pos     sim.Point
	heading float64
	time    sim.Time
	travel  float64 // along the path
}

// beaconState is what a beacon says besides its sender's motion.
type beaconState struct {
	count        uint32
	yawRate      float64 // clockwise
	lowFrequency bool
	path         []waypoint
}

// beaconForm is all that a beacon's size depends on.
type beaconForm struct {
	port, points uint16
	signature    its.Signature
	lowFrequency bool
	roadside     bool
}

func (r *Router) setUpAwareness(message string) {
	switch {
	case message == "bsm":
		r.port = its.PortBSM
	case message == "vam" || roaduser.Vulnerable(r.Type):
		r.port = its.PortVAM
	default:
		r.port = its.PortCAM
	}
	orUnknown := func(metres float64) float64 {
		if metres > 0 {
			return metres
		}
		return math.NaN()
	}
	r.length, r.width = orUnknown(r.station.Body().Length), orUnknown(r.station.Body().Width)
}

func (r *Router) sendAwareness(m mac.Message) {
	p := r.newPacket(&m, r.port)
	r.beacons++
	b := &p.state
	p.isBeacon, b.count, b.yawRate = true, r.beacons, math.NaN()
	here := waypoint{pos: p.motion.Pos, heading: p.motion.Heading, time: p.Created}
	if r.beacons > 1 && here.time > r.last.time {
		b.yawRate = turn(r.last.heading, here.heading) / (here.time - r.last.time).Seconds()
	}
	roadside := r.Type == its.RoadsideUnit
	if r.port == its.PortCAM && !roadside {
		r.extendPath(here)
	}
	if r.last = here; here.time >= r.lowFrequency && r.port != its.PortBSM && !roadside {
		b.lowFrequency, b.path = true, r.path
	}
	m.Bytes = r.service.sizeOf(p, beaconForm{r.port, uint16(len(b.path)), p.signature, b.lowFrequency, roadside})
	r.station.SendPacket(&m, p)
}

// turn returns the angle from one heading to another, from -180 to 180.
func turn(from, to float64) float64 {
	if from == to {
		return 0
	}
	return math.Remainder(to-from, 360)
}

// extendPath keeps the place of the last beacon if a straight line to this one would no longer do.
func (r *Router) extendPath(here waypoint) {
	if r.beacons == 1 || here.pos.Distance(r.last.pos) > pathJump {
		r.path = nil
		return
	}
	kept := r.last
	if n := len(r.path); n > 0 {
		newest := r.path[n-1]
		chord := here.pos.Distance(newest.pos)
		if chord <= pathChord && chord/2*math.Tan(math.Abs(turn(newest.heading, here.heading))*math.Pi/180/4) <= pathError {
			return
		}
		kept.travel = newest.travel + kept.pos.Distance(newest.pos)
	} else if here.pos == kept.pos {
		return
	}
	r.path = append(r.path, kept)
	for len(r.path) > r.settings.PathPoints || len(r.path) > 1 && kept.travel-r.path[1].travel >= pathLength {
		r.path = r.path[1:]
	}
}

// sizeOf encodes the first beacon of each form, without loading the map.
func (v *service) sizeOf(p *Packet, form beaconForm) int {
	size, ok := v.sizes[form]
	if !ok {
		nowhere := func(sim.Point) its.Position { return its.Position{} }
		payload, err := its.Encode(p.awareness(nowhere))
		p.source.fail(err)
		data, err := p.encode(nowhere, payload)
		p.source.fail(err)
		size = len(data)
		v.sizes[form] = size
	}
	return size
}

// awareness returns the message of a beacon. The mobility has no altitude.
func (p *Packet) awareness(e earth) its.Message {
	r, b, m := p.source, &p.state, p.motion
	now, heading := r.service.time(p.Created), e.heading(m.Pos, m.Heading)
	switch p.Port {
	case its.PortVAM:
		return &its.VAM{
			Station: r.ID(), Time: uint16(now), Type: r.Type, Position: e(m.Pos), Altitude: math.NaN(),
			Heading: heading, Speed: m.Speed, Acceleration: m.Acceleration, LowFrequency: b.lowFrequency,
		}
	case its.PortBSM:
		return &its.BSM{
			Count: uint8(b.count % 128), Station: r.ID(), Second: secondInMinute(now), Position: e(middle(m, r.length)), Altitude: math.NaN(),
			Heading: heading, Speed: m.Speed, Acceleration: m.Acceleration, YawRate: b.yawRate, Length: r.length, Width: r.width,
		}
	}
	cam := &its.CAM{
		Station: r.ID(), Time: uint16(now), Type: r.Type, Position: e(m.Pos), Altitude: math.NaN(),
		Heading: heading, Speed: m.Speed, Acceleration: m.Acceleration, YawRate: -b.yawRate, Length: r.length, Width: r.width,
	}
	if b.lowFrequency {
		cam.LowFrequency = &its.LowFrequency{Path: make([]its.PathPoint, len(b.path))}
		for i, w := range b.path {
			cam.LowFrequency.Path[len(b.path)-1-i] = its.PathPoint{Position: e(w.pos), Age: (p.Created - w.time).Seconds()}
		}
	}
	return cam
}

// middle returns the middle of a vehicle, or its front if the length is not known.
func middle(m control.Motion, length float64) sim.Point {
	if math.IsNaN(length) {
		return m.Pos
	}
	return m.Pos.Sub(sim.Direction(m.Heading).Scale(length / 2))
}

func secondInMinute(t its.Time) float64 { return float64(t.UTC().UnixMilli()%60000) / 1000 }
