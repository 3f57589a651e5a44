// Package geonet is the service that puts standard messages on the air: it makes beacons into
// CAMs, VAMs or BSMs, routes GeoNetworking packets, and keeps each node's table of DENMs.
//
// A packet has its true size from the start, but is encoded only when somebody asks for its bytes or values.
package geonet

import (
	"fmt"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// start is the date at which a run's clock reads 0, unless it keeps time with an outside device.
var start = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

// Open implements engine.OpenService. It must come after the beacons, and before the applications.
func Open(env *engine.Env) (engine.Service, error) {
	s := env.Scenario
	v := &service{Env: env, epoch: its.TimeOf(start), listens: s.HasApps() || s.Emulates(), sizes: map[beaconForm]int{}}
	if !v.listens && !slices.ContainsFunc(s.AllGroups(), func(g scenario.Group) bool { return g.Beacon.Message != scenario.NoMessage }) {
		return nil, nil
	}
	if s.Emulates() {
		v.epoch = its.TimeOf(time.Now())
		v.route()
	}
	return v, nil
}

type service struct {
	*engine.Env
	epoch   its.Time
	earth   earth // nil until it is needed
	noPlace bool  // the map has no projection

	listens bool // there are applications or devices, so nodes must receive
	routing bool // there may be GeoBroadcasts, so nodes keep location tables
	used    bool // some packet was sent
	routers []*Router
	roster  []stationRow

	spare []*Packet
	sizes map[beaconForm]int
	reach reach
}

// stationRow is a row of the table of stations.
type stationRow struct {
	node    string
	station uint32
	kind    its.StationType
}

func (v *service) Equip(s *engine.Station) {
	r := newRouter(v, s)
	if s.Router = r; v.listens {
		v.routers = append(v.routers, r)
		s.Attach(engine.Hooks{Start: r.start, Receive: r.receive})
	}
	v.roster = append(v.roster, stationRow{s.ID(), r.ID(), r.Type})
}

// Pacing implements engine.Live.
func (v *service) Pacing(zero time.Time) {
	if v.Scenario.Emulates() {
		v.epoch = its.TimeOf(zero)
	}
}

func (v *service) Advanced() error {
	if len(v.routers) > 0 && v.Clock.Now()%sweepEvery == 0 {
		v.routers = slices.DeleteFunc(v.routers, func(r *Router) bool { return r.station.Stopped() })
		for _, r := range v.routers {
			r.forget()
		}
		v.reach.forget(v.time(v.Clock.Now()))
	}
	return nil
}

// sweepEvery is how often the tables drop what has expired. A window always ends at such a time.
const sweepEvery = time.Second

func (v *service) Close(run *results.Run) error {
	if run == nil || !v.used {
		return nil
	}
	table := run.AddTable("stations", "station", "node", "station_type")
	for _, row := range v.roster {
		table.Add(int(row.station), row.node, int(row.kind))
	}
	v.reach.report(run, v.Scenario.Results.WarmUp, v.Clock.Now())
	if v.noPlace && (v.Scenario.Results.Raw.Captures() || v.Scenario.Emulates()) {
		v.Note("the map has no projection, so messages place it at 0° N, 0° E; set origin to move it")
	}
	return nil
}

// route starts the location tables and GeoNetworking's own beacons, which a run without GeoBroadcasts is spared.
func (v *service) route() {
	if !v.routing {
		v.routing = true
		for _, r := range v.routers {
			r.startBeacons()
		}
	}
}

func (v *service) time(t sim.Time) its.Time { return v.epoch + its.Time(t.Milliseconds()) }

// earth converts from the map's plane.
type earth func(sim.Point) its.Position

// flatEarth stands in for a projection.
func flatEarth(p sim.Point) its.Position {
	return its.Position{}.Add(its.Offset{East: p.X, North: p.Y})
}

// heading turns a heading from the map's north to true north.
func (e earth) heading(p sim.Point, heading float64) float64 {
	o := e(p).To(e(p.Add(sim.Direction(heading))))
	return sim.Point{X: o.East, Y: o.North}.Heading()
}

// globe loads the map when it is first needed.
func (v *service) globe() earth {
	if v.earth != nil {
		return v.earth
	}
	v.earth, v.noPlace = flatEarth, true
	if v.Map == nil {
		return v.earth
	}
	if m, err := v.Map(); err != nil {
		v.Fail(fmt.Errorf("messages need the map's projection: %w", err))
	} else if m != nil && m.LonLat != nil {
		v.noPlace, v.earth = false, func(p sim.Point) its.Position {
			lon, lat := m.LonLat(p)
			return its.Position{Lat: lat, Lon: lon}
		}
	}
	return v.earth
}
