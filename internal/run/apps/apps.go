// Package apps is the service that runs a scenario's applications.
package apps

import (
	"fmt"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/results"
)

// Open implements engine.OpenService. It must come after the beacons.
func Open(env *engine.Env) (engine.Service, error) {
	if !env.Scenario.HasApps() {
		return nil, nil
	}
	return &service{Env: env}, nil
}

type service struct {
	*engine.Env
	recorders []namedRecorder
	driven    bool // an application has commanded a vehicle
}

type namedRecorder struct {
	name string
	app.Recorder
}

// Equip lets nodes without applications receive too: any node can be sent a unicast, which it must acknowledge.
func (v *service) Equip(s *engine.Station) {
	h := &host{station: s, Node: s, service: v}
	s.Attach(engine.Hooks{Start: h.start, Receive: h.receive, Stop: h.stop})
}

func (*service) Advanced() error { return nil }

func (v *service) Close(run *results.Run) error {
	if run == nil {
		return nil
	}
	for _, r := range v.recorders {
		r.Report(run)
	}
	if step := v.Mobility.Info().Step; v.driven {
		v.Note(fmt.Sprintf("driving commands took effect %v to %v after they were given: one to two steps of SUMO", step, 2*step))
	}
	return nil
}
