package mobility

import (
	"context"
	"math"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

// highway runs east from x = 0. Its lanes lie at y = 0, one lane width and so
// on: first the eastbound ones, then the westbound.
type highway struct {
	Lanes     int      `key:"lanes" min:"1" max:"50" doc:"lanes each way"`
	LaneWidth float64  `key:"lane_width_m" min:"1" max:"100" doc:"distance between lanes"`
	Length    float64  `key:"length_m" min:"10" max:"1e7" doc:"length of the road"`
	Crowd     crowd    `key:",inline"`
	Spacing   string   `key:"spacing" oneof:"random,even" doc:"even gives every stretch of the road the same density, whatever the seed"`
	Speed     float64  `key:"speed_kmh" min:"0" max:"1000" doc:"speed of every vehicle; at 0 they stand"`
	Step      sim.Time `key:"step" min:"1ms" max:"10s" needs:"speed_kmh!=0" doc:"time between snapshots of moving vehicles"`
}

var defaultHighway = highway{Lanes: 3, LaneWidth: laneWidth, Length: 2000, Crowd: crowd{Vehicles: 100}, Spacing: "random", Speed: 100, Step: 100 * time.Millisecond}

func (h highway) lanes() []Road {
	lanes := make([]Road, 2*h.Lanes)
	for i := range lanes {
		y := float64(i) * h.LaneWidth
		from, to := sim.Point{Y: y}, sim.Point{X: h.Length, Y: y}
		if i >= h.Lanes {
			from, to = to, from
		}
		lanes[i] = Road{Shape: []sim.Point{from, to}, Width: h.LaneWidth}
	}
	return lanes
}

func (h highway) Check() error { return h.Crowd.check(h.lanes()) }

func (h highway) Open(ctx context.Context, env Env) (Source, error) {
	lanes := h.lanes()
	surroundings := func() (*Map, error) { return &Map{Roads: lanes}, nil }
	nodes := h.Crowd.place(lanes, sim.Key(env.Seed).With("highway"))
	if h.Spacing == "even" {
		spaceEvenly(nodes, lanes)
	}
	if h.Speed == 0 {
		return standing(nodes, surroundings), nil
	}
	return &ring{highway: h, ctx: ctx, start: nodes, surroundings: surroundings}, nil
}

// spaceEvenly deals the vehicles out to the lanes, with equal gaps in each. The lanes are staggered.
func spaceEvenly(nodes []Node, lanes []Road) {
	for i := range nodes {
		lane, place := i%len(lanes), i/len(lanes)
		from, to := lanes[lane].Shape[0], lanes[lane].Shape[1]
		inLane := (len(nodes) - lane + len(lanes) - 1) / len(lanes)
		along := (float64(place) + (float64(lane)+0.5)/float64(len(lanes))) / float64(inLane)
		nodes[i].Pos, nodes[i].Heading = sim.Point{X: along * max(from.X, to.X), Y: from.Y}, to.Sub(from).Heading()
	}
}

// ring moves the vehicles, and puts one that leaves at an end back at the other.
type ring struct {
	highway
	ctx          context.Context
	start        []Node
	surroundings func() (*Map, error)
	steps        int
	snapshots    [2]Snapshot
}

func (r *ring) Info() Info   { return Info{Endless: true, Step: r.Step, Map: r.surroundings} }
func (r *ring) Close() error { return nil }

func (r *ring) Next() (*Snapshot, error) {
	if err := r.ctx.Err(); err != nil {
		return nil, err
	}
	s := &r.snapshots[r.steps%len(r.snapshots)]
	s.Time, s.Nodes = sim.Time(r.steps)*r.Step, append(s.Nodes[:0], r.start...)
	r.steps++
	speed := r.Speed * sim.KMH
	now, before := float64(speed*s.Time.Seconds()), float64(speed*max(0, s.Time-r.Step).Seconds())
	for i := range s.Nodes {
		n := &s.Nodes[i]
		x, was := n.Pos.X+now, n.Pos.X+before
		if n.Heading > 180 {
			x, was = n.Pos.X-now, n.Pos.X-before
		}
		lap := math.Floor(x / r.Length)
		n.Pos.X, n.Speed, n.Jumped = x-float64(lap*r.Length), speed, lap != math.Floor(was/r.Length)
	}
	return s, nil
}
