package mobility

import "github.com/v2xbridge/v2xbridge/sim"

// Driver is a Source whose vehicles take commands.
type Driver interface {
	// Drive queues a command. Commands given between two calls of Next act on the
	// step after the snapshot that the second call returns. One that the vehicle
	// cannot follow, or that comes after it has left, has no effect.
	Drive(id string, c Command)
}

// Command is an order to a vehicle: one of the types in this file.
type Command interface{ command() }

// SetSpeed holds a speed in m/s until Release. The traffic's safety rules still apply.
type SetSpeed struct{ Speed float64 }

// Release gives the choice of speed back to the driver.
type Release struct{}

// SlowDown changes speed evenly to Speed, in m/s, in the time Over, rounded up to
// whole steps. Then the driver chooses again.
// Under it or SetSpeed, SUMO brakes no harder than the vehicle's decel even to
// avoid a crash; Release gives emergency braking back.
type SlowDown struct {
	Speed float64
	Over  sim.Time
}

// ChangeLane moves to a lane, 0 being the kerb side, and stays there for a time.
type ChangeLane struct {
	Lane int
	For  sim.Time
}

// Reroute finds the fastest route from present travel times.
type Reroute struct{}

func (SetSpeed) command()   {}
func (Release) command()    {}
func (SlowDown) command()   {}
func (ChangeLane) command() {}
func (Reroute) command()    {}
