package braking

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/v2xbridge/v2xbridge/app/internal/apptest"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestOnlyFasterVehiclesBehindSlowDown(t *testing.T) {
	at := func(x, y, speed, heading float64) control.Motion {
		return control.Motion{Pos: sim.Point{X: x, Y: y}, Speed: speed, Heading: heading}
	}
	slow := func(speed float64, over sim.Time) []mobility.Command {
		return []mobility.Command{mobility.SlowDown{Speed: speed, Over: over}, mobility.Release{}}
	}
	for name, c := range map[string]struct {
		follower control.Motion
		want     []mobility.Command
	}{
		"much faster":    {at(-100, 0, 30, 90), slow(25, 2*time.Second)},
		"a little":       {at(-100, 3.2, 12.5, 90), slow(10, time.Second)},
		"slower":         {at(-100, 0, 5, 90), nil},
		"ahead":          {at(50, 0, 30, 90), nil},
		"too far behind": {at(-305, 0, 30, 90), nil},
		"oncoming":       {at(100, 3, 30, 270), nil},
		"next street":    {at(-100, 50, 30, 90), nil},
		"crossing":       {at(0, -100, 30, 0), nil},
	} {
		t.Run(name, func(t *testing.T) {
			w := &apptest.World{Range: 1000}
			leader := w.Add("leader", at(0, 0, 10, 90), defaults)
			follower := w.Add("follower", c.follower, defaults)
			leader.Start.Acceleration = -6
			w.RunUntil(defaults.Every)
			leader.Start.Acceleration = -3
			w.RunUntil(5 * time.Second)
			if len(w.Sent) != 1 {
				t.Errorf("%d warnings, want one for the one look at hard braking", len(w.Sent))
			}
			if diff := cmp.Diff(c.want, follower.Commands); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestADriverWhoMustBrakeHardIsLeftAlone(t *testing.T) {
	w := &apptest.World{Range: 1000}
	w.Add("leader", control.Motion{Pos: sim.Point{Y: 100}, Speed: 10, Acceleration: -8}, defaults)
	follower := w.Add("follower", control.Motion{Speed: 30}, defaults)
	w.RunUntil(300 * time.Millisecond)
	follower.Start.Acceleration = -4.5
	w.RunUntil(time.Second)
	orders := follower.Commands
	if len(orders) < 2 || len(orders) > 5 || orders[len(orders)-1] != (mobility.Release{}) {
		t.Errorf("orders %+v, want some to slow down and then the release", orders)
	}
}
