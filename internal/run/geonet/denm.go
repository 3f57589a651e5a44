package geonet

import (
	"cmp"
	"math"
	"time"

	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// This file is the DEN basic service of ETSI EN 302 637-3.

// What a DENM has if its application does not say.
const (
	defaultRadius   = 500 // m
	defaultValidity = 600 // s
)

type denms struct {
	own   map[action]*origin // the events that the node tells of
	known map[action]version // and those that it has heard of
}

// action names an event.
type action struct {
	origin   uint32
	sequence uint16
}

// version is the newest DENM of an event.
type version struct {
	detected, reference, expires its.Time
	termination                  its.Termination
}

func versionOf(m *its.DENM) version {
	return version{m.Detected, m.Reference, m.Detected + its.Time(math.Round(m.Validity))*1000, m.Termination}
}

type origin struct {
	version
	area   its.Area
	repeat *sim.Timer // may be nil
}

// originate sends a DENM, and repeats it at its Interval until it expires or another of the same event follows.
func (r *Router) originate(m mac.Message, denm its.DENM, area *its.Area) error {
	denm.Station, denm.Origin, denm.Type = cmp.Or(denm.Station, r.ID()), cmp.Or(denm.Origin, r.ID()), cmp.Or(denm.Type, r.Type)
	key := action{denm.Origin, denm.Sequence}
	before := r.own[key]
	if before != nil && before.repeat != nil {
		before.repeat.Stop()
	}
	if before != nil && area == nil && denm.Termination != 0 { // it must reach all who were warned
		area = &before.area
	}
	r.completeDENM(&denm, before)
	if area == nil {
		area = &its.Area{Position: denm.Position, A: denm.Radius}
	}
	o := &origin{version: versionOf(&denm), area: *area}
	put(&r.own, key, o)
	send := func() error {
		left := sim.Time(o.expires-r.Time()) * time.Millisecond
		return r.send(m, &denm, &o.area, max(50*time.Millisecond, min(left, time.Minute)))
	}
	if denm.Interval > 0 {
		interval := sim.Seconds(max(0.001, min(denm.Interval, denm.Validity)))
		o.repeat = r.service.Clock.NewTimer(func() {
			if !r.station.Stopped() && r.Time() < o.expires {
				o.repeat.After(interval)
				r.fail(send())
			}
		})
		o.repeat.After(interval)
	}
	return send()
}

func (r *Router) completeDENM(denm *its.DENM, before *origin) {
	now := r.Time()
	if before != nil { // receivers would take a second version of the same millisecond for a repetition
		now = max(now, before.reference+1)
	}
	if heard, ok := r.known[action{denm.Origin, denm.Sequence}]; ok && denm.Termination == its.Negation {
		denm.Reference = cmp.Or(denm.Reference, heard.reference)
	}
	denm.Detected, denm.Reference, denm.Position = cmp.Or(denm.Detected, now), cmp.Or(denm.Reference, now), r.orHere(denm.Position)
	if !(denm.Validity > 0) {
		denm.Validity = defaultValidity
	}
	if denm.Validity = min(math.Ceil(denm.Validity), 86400); !(denm.Radius > 0) {
		denm.Radius = defaultRadius
	}
}

// accept reports whether a DENM is news: not expired, not a repetition or an older version, and not the end of an unknown event.
func (r *Router) accept(p *Packet) bool {
	denm, ok := p.Value().(*its.DENM)
	if !ok {
		return true
	}
	key, v, now := action{denm.Origin, denm.Sequence}, versionOf(denm), r.Time()
	old, known := r.known[key]
	if own := r.own[key]; own != nil && !known {
		old, known = own.version, true
	}
	switch known = known && now <= old.expires; {
	case now > v.expires, !known && v.termination != 0:
		return false
	case known && (v.detected < old.detected || v.reference < old.reference):
		return false
	case known && v.detected == old.detected && v.reference == old.reference && v.termination == old.termination:
		return false
	}
	put(&r.known, key, v)
	if b := p.broadcast; b != nil && b.event != nil && v.termination == 0 {
		b.event.reached(r.station.Address(), r.station.Now())
	}
	return true
}
