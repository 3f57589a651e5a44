package job

import (
	"context"
	"errors"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/radio/native"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
)

// Check returns the error that Run would start with. It goes Run's own way into the
// first moments of the scenario, and writes nothing. It does not wait for a program
// that the user starts.
func Check(ctx context.Context, s *scenario.Scenario, o engine.Options) error {
	tried := *s
	if s.Controller != nil && s.Controller.Awaited() {
		tried.Controller = nil
	}
	if n, ok := s.Network.(awaitable); ok && n.Awaited() {
		tried.Network = native.Model.Defaults
	}
	o.Trial = true
	if _, err := Run(ctx, &tried, Options{Options: o, NoFolder: true}); !errors.Is(err, engine.ErrTrialOver) {
		return err
	}
	return nil
}

// awaitable is a network whose program the user may start, as with peer.Program.
type awaitable interface{ Awaited() bool }
