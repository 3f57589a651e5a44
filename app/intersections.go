package app

import "github.com/v2xbridge/v2xbridge/sim"

// Intersections is what the controller of a traffic light could tell of it. The Host of a run
// implements it. As for [Traffic], the application's Model must be a [RoadReader].
type Intersections interface {
	// Forecast returns what one signal of a light shows now, and then what it is sure to show next, up to most spells in all.
	// The times hold unless somebody commands the light.
	Forecast(light string, signal, most int) []Spell
	// Ways returns the ways that vehicles have across a light's junction, with up to so many metres of the road before it.
	Ways(light string, metres float64) []Way
}

// Spell is a time in which a signal does not change.
type Spell struct {
	State byte // a letter, as in Signals.State
	// These are times of its end. Each is Never if it is not known.
	Earliest, Likely, Latest sim.Time
}

// Way is a Link with the roads before and after it.
type Way struct {
	Link
	// Turn is SUMO's letter: s for straight, l for left, r for right, L and R for half of those, and t for back.
	Turn byte
	// Approach leads away from the stop line, over as many of SUMO's lanes as it takes. Exit is the lane To.
	Approach, Exit []LanePoint
}

// LanePoint is a point in the middle of a lane.
type LanePoint struct {
	sim.Point
	Width float64 // m
}
