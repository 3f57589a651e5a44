package mobility

import (
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
	"github.com/v2xbridge/v2xbridge/traci"
)

func TestVehiclesThatAnApplicationInserts(t *testing.T) {
	const car = `<vehicle id="a" depart="0" route="r"/>`
	add := traci.Set(traci.Vehicle, "new", 0x85, []any{"r", "DEFAULT_VEHTYPE", "now", "0", "5", "0", "current", "max", "current", "", "", "", 0, 0})
	moveTo := traci.Set(traci.Vehicle, "new", 0x5c, []any{"out_0", 20.0})
	for name, c := range map[string]struct {
		routes               string
		warmUp, at, duration sim.Time
		commands             []traci.Command
	}{
		"at the start":          {duration: 6 * time.Second, commands: []traci.Command{add}},
		"without a duration":    {commands: []traci.Command{add}},
		"after a warm-up":       {warmUp: 5 * time.Second, commands: []traci.Command{add}},
		"after all others left": {routes: car, at: 200 * time.Second, duration: 300 * time.Second, commands: []traci.Command{add}},
		"placed at once":        {duration: 6 * time.Second, commands: []traci.Command{add, moveTo}},
	} {
		t.Run(name, func(t *testing.T) {
			m := town(t, "own")
			m.Session.WarmUp = c.warmUp
			m.write(t, "own.rou.xml", `<routes><route id="r" edges="out"/>`+c.routes+"</routes>")
			source := opened(t, m, Env{Seed: 1, Duration: c.duration})
			for range c.at/time.Second + 2 { // a run holds the snapshots on both sides of its clock
				_, err := source.Next()
				must(t, err)
			}
			replies, err := source.(Asker).Ask(c.commands...)
			must(t, err)
			for _, r := range replies {
				must(t, r.Err)
			}
			rest := played(t, source)
			if len(rest) < 3 {
				t.Fatalf("only %d more snapshots", len(rest))
			}
			if _, ok := nodeOf(rest[1], "new"); !ok {
				t.Errorf("it is missing from %v", rest[1])
			}
			if last := rest[len(rest)-1]; c.duration > 0 && last.Time != c.duration || c.duration == 0 && len(last.Nodes) > 0 {
				t.Errorf("the last snapshot is %v", last)
			}
		})
	}
}

func TestEmptyRoadsEndARunWithoutADuration(t *testing.T) {
	m := town(t, "own")
	m.write(t, "own.rou.xml", "<routes/>")
	for passive, want := range map[bool]int{true: 1, false: 3} {
		if got := len(played(t, opened(t, m, Env{Seed: 1, Passive: passive}))); got != want {
			t.Errorf("passive %v: %d snapshots, want %d", passive, got, want)
		}
	}
}
