// Package stack lists what runs above the MAC, and runs a scenario with it.
package stack

import (
	"context"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/apps"
	"github.com/v2xbridge/v2xbridge/internal/run/beacon"
	"github.com/v2xbridge/v2xbridge/internal/run/controller"
	"github.com/v2xbridge/v2xbridge/internal/run/emulation"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/gatekeeper"
	"github.com/v2xbridge/v2xbridge/internal/run/geonet"
)

// Run is engine.Run with the beacons, the standard messages, emulation, the outside controller and the applications.
func Run(ctx context.Context, s *scenario.Scenario, o engine.Options) (*engine.Outcome, error) {
	return engine.Run(ctx, s, o, beacon.Open, gatekeeper.Open, geonet.Open, emulation.Open, controller.Open, apps.Open)
}
