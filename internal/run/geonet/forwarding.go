package geonet

import (
	"maps"
	"math"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/beacon"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// This file has the location table and contention-based forwarding of ETSI EN 302 636-4-1.

// The standard's defaults.
const (
	entryLifetime = 20 * time.Second
	beaconAfter   = 3 * time.Second
	beaconJitter  = 750 * time.Millisecond
	shortestHold  = time.Millisecond
	longestHold   = 100 * time.Millisecond
	longestHop    = 1000.0 // m
)

type forwarder struct {
	locations   map[mac.Address]location
	seen        map[packetKey]*held
	sequence    uint16
	lastHeardOf sim.Time // when the node last told its neighbours where it is
	started     bool
}

type location struct {
	pos          sim.Point
	taken, heard sim.Time
}

// held is a GeoBroadcast that a node has seen. It is remembered for as long as it lives,
// so that it is neither delivered nor forwarded twice.
type held struct {
	until sim.Time
	hops  uint8      // that the first copy had left
	timer *sim.Timer // runs while the node contends to forward it
	copy  *Packet    // the first, if an outside device got it
}

func (r *Router) start() {
	if r.started = true; r.service.routing {
		r.startBeacons()
	}
}

// startBeacons makes a node that has sent nothing else for a while say where it is.
func (r *Router) startBeacons() {
	if g := r.station.Group(); !r.started || g.Role == scenario.Listener || g.Emulate != nil || g.SendsBeacons() {
		return
	}
	random := r.station.Key().With("geonet-beacon").Stream()
	jitter := func() sim.Time { return sim.Time(random.Float64() * float64(beaconJitter)) }
	var timer *sim.Timer
	timer = r.service.Clock.NewTimer(func() {
		if r.station.Stopped() {
			return
		}
		if r.lastHeardOf == 0 || r.station.Now()-r.lastHeardOf >= beaconAfter {
			m := r.message()
			r.fail(r.transmit(m, r.newPacket(&m, 0)))
		}
		timer.Set(max(r.lastHeardOf+beaconAfter, r.station.Now()) + jitter())
	})
	timer.After(jitter())
}

// locate updates the location table. A beacon that is only a count of bytes stands in for a CAM.
func (r *Router) locate(m *mac.Message, p *Packet) {
	if p != nil {
		if p.forwarder == nil || p.Created >= r.locations[p.Source()].taken { // a forwarded copy can be older than the last CAM
			put(&r.locations, p.Source(), location{p.motion.Pos, p.Created, r.station.Now()})
		}
	} else if b, ok := beacon.In(m); ok {
		put(&r.locations, m.From, location{b.Pos, m.Created, r.station.Now()})
	}
}

func (r *Router) forget() {
	now, time := r.station.Now(), r.Time()
	maps.DeleteFunc(r.locations, func(_ mac.Address, l location) bool { return now-l.heard > entryLifetime })
	maps.DeleteFunc(r.seen, func(_ packetKey, h *held) bool { return now > h.until+entryLifetime }) // a late copy may still be in some queue
	maps.DeleteFunc(r.known, func(_ action, v version) bool { return time > v.expires })
	maps.DeleteFunc(r.own, func(_ action, o *origin) bool { return time > o.expires })
}

// arrived takes a copy of a GeoBroadcast from a neighbour, and reports whether to deliver it.
func (r *Router) arrived(from mac.Address, p *Packet) bool {
	b, now := p.broadcast, r.station.Now()
	if h := r.seen[b.key]; h != nil {
		r.heardAgain(h, from, p)
		return false
	}
	h := &held{until: p.Created + p.lifetime, hops: p.hops}
	put(&r.seen, b.key, h)
	if wait, contends := r.holdingTime(from, &b.area); contends && p.hops > 1 && r.station.Group().Role != scenario.Listener {
		h.timer = r.service.Clock.NewTimer(func() { r.forward(p) })
		h.timer.Set(now + wait)
	}
	return b.area.Contains(r.position())
}

// holdingTime is the shorter the farther a node is from the last sender or, outside the area, the nearer to its centre.
func (r *Router) holdingTime(from mac.Address, area *its.Area) (wait sim.Time, contends bool) {
	here := r.position()
	sender, known := r.locations[from]
	if !known {
		return longestHold, true
	}
	progress := sender.pos.Distance(r.station.Motion().Pos)
	if !area.Contains(here) {
		there := r.Locate(sender.pos)
		if progress = distance(area.Position, there) - distance(area.Position, here); area.Contains(there) || !(progress > 0) {
			return 0, false
		}
	}
	return longestHold - sim.Time(float64(longestHold-shortestHold)*min(progress, longestHop)/longestHop), true
}

func distance(p, q its.Position) float64 {
	o := p.To(q)
	return math.Hypot(o.East, o.North)
}

// heardAgain ends a node's contention, as the standard has it. But when two neighbours forward at nearly the
// same time, the second copy would then silence all who had just got the first, and end the flood. So robust
// forwarding gives up only for a copy that has come a hop farther, and otherwise waits as if this one were the first.
func (r *Router) heardAgain(h *held, from mac.Address, p *Packet) {
	if h.timer == nil {
		return
	}
	due, contending := h.timer.Due()
	if !contending {
		return
	}
	if wait, contends := r.holdingTime(from, &p.broadcast.area); contends && p.hops >= h.hops && r.settings.Forwarding == "robust" {
		h.timer.Set(max(due, r.station.Now()+wait))
	} else {
		h.timer.Stop()
	}
}

func (r *Router) forward(p *Packet) {
	m := r.message()
	m.Bytes, m.Class = len(p.Bytes()), mac.Background
	if r.settings.Forwarding == "robust" {
		m.Class = classes[min(int(p.class), len(classes)-1)]
	}
	if r.station.Stopped() || r.station.Now()-p.Created > p.lifetime {
		return
	}
	if r.station.Admit(&m) != nil {
		r.service.Note("some nodes did not forward a GeoBroadcast, because it was too large for their MAC")
		return
	}
	if e := p.broadcast.event; e != nil {
		e.packets++
	}
	r.station.SendPacket(&m, p.forwardedBy(r))
}
