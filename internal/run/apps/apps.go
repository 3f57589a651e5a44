// Package apps is the service that runs a scenario's applications.
package apps

import (
	"cmp"
	"fmt"
	"strings"
	"sync"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/output/own"
	"github.com/v2xbridge/v2xbridge/internal/radio/geometry"
	"github.com/v2xbridge/v2xbridge/internal/run/apps/output"
	"github.com/v2xbridge/v2xbridge/internal/run/apps/remote"
	"github.com/v2xbridge/v2xbridge/internal/run/apps/sensor"
	"github.com/v2xbridge/v2xbridge/internal/run/apps/sumoview"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/results"
)

// Open implements engine.OpenService. It must come after the beacons.
func Open(env *engine.Env) (_ engine.Service, err error) {
	if !env.Scenario.HasApps() {
		return nil, nil
	}
	v := &service{Env: env, readsRoad: env.Scenario.ReadsRoad()}
	v.surroundings = sync.OnceValue(v.loadMap)
	if sumo, live := env.Mobility.(mobility.Asker); live && v.readsRoad {
		if v.sumo, err = sumoview.New(sumo, env.Mobility.Info().Step); err != nil {
			return nil, err
		}
	}
	if v.python, err = remote.Open(env, wholeRun{v}); err != nil {
		return nil, err
	}
	return v, nil
}

type service struct {
	*engine.Env
	ids       []string // of every node so far, by address
	python    *remote.Programs
	reception app.Reception // the one being delivered
	decoded   mac.Message   // and its message, if that is a standard one

	readsRoad    bool
	sumo         *sumoview.View // nil unless an application reads the road of live SUMO
	scene        sensor.Scene
	surroundings func() *mobility.Map

	book      output.Book
	recorders []namedRecorder
	driven    bool // an application has commanded a vehicle or a light
	fault     error
}

type namedRecorder struct {
	name string
	app.Recorder
}

// Equip lets nodes without applications receive too: any node can be sent a unicast, which it must acknowledge.
func (v *service) Equip(s *engine.Station) {
	for len(v.ids) <= int(s.Address()) {
		v.ids = append(v.ids, "")
	}
	v.ids[s.Address()] = s.ID()
	h := &host{station: s, Node: s, service: v}
	h.router().Deliver = h.receivePacket
	s.Attach(engine.Hooks{Start: h.start, Receive: h.receive, Stop: h.stop, Shapes: h.shapes})
}

// Stepping implements engine.Follower.
func (v *service) Stepping() error {
	if v.sumo == nil {
		return nil
	}
	return v.sumo.Survey()
}

// Move implements engine.Follower.
func (v *service) Move(from, to *mobility.Snapshot) {
	if v.scene.Move(from, to); v.sumo != nil {
		v.sumo.Advance(from.Time)
	}
}

func (v *service) loadMap() *mobility.Map {
	load := v.Map
	if load == nil {
		return nil
	}
	m, err := load()
	if err != nil {
		v.fail(err)
	} else if m != nil {
		v.scene.Buildings = geometry.NewBuildings(m.Buildings)
	}
	return m
}

// fail ends the run, and makes it a failed one even if it is in its last instant.
func (v *service) fail(err error) {
	if v.fault == nil {
		v.fault = err
		v.Fail(err)
	}
}

func (*service) Advanced() error { return nil }

func (v *service) Close(run *results.Run) error {
	closed := v.python.Close(run != nil)
	if run == nil {
		return closed
	}
	for _, r := range v.recorders {
		if strings.HasPrefix(r.name, own.Prefix) {
			r.Report(run)
		}
	}
	for _, r := range v.recorders {
		if !strings.HasPrefix(r.name, own.Prefix) {
			v.Own.Report(r.Report)
		}
	}
	v.book.Report(v.Own)
	if step := v.Mobility.Info().Step; v.driven {
		v.Note(fmt.Sprintf("driving commands took effect %v to %v after they were given: one to two steps of SUMO", step, 2*step))
	}
	return cmp.Or(v.fault, closed)
}
