package mobility

import (
	"context"
	"io"
	"strconv"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

// platoons are two files of vehicles that meet at x = 0 and pass each other. Their
// ids are east1, east2 and so on from the front, and west1, west2 and so on.
type platoons struct {
	Vehicles int     `key:"vehicles" min:"1" max:"1000" doc:"vehicles in each platoon"`
	Spacing  float64 `key:"spacing_m" min:"5" max:"1e4" doc:"distance from one vehicle's antenna to the next"`
	Speed    float64 `key:"speed_kmh" min:"1" max:"1000" doc:"speed of every vehicle"`
	Apart    float64 `key:"apart_m" min:"100" max:"1e5" doc:"distance between the platoons' middles at the start and at the end"`
}

var defaultPlatoons = platoons{Vehicles: 3, Spacing: 70, Speed: 70, Apart: 600}

const platoonStep = 100 * time.Millisecond

func (p platoons) Open(ctx context.Context, _ Env) (Source, error) {
	return &passing{platoons: p, ctx: ctx, end: sim.Seconds(p.Apart / (p.Speed * sim.KMH)).Truncate(platoonStep)}, nil
}

type passing struct {
	platoons
	ctx       context.Context
	next, end sim.Time
}

func (p *passing) Info() Info   { return Info{Duration: p.end, Step: platoonStep} }
func (p *passing) Close() error { return nil }

func (p *passing) Next() (*Snapshot, error) {
	if err := p.ctx.Err(); err != nil {
		return nil, err
	}
	if p.next > p.end {
		return nil, io.EOF
	}
	s := &Snapshot{Time: p.next}
	p.next += platoonStep
	east := Node{Speed: p.Speed * sim.KMH, Heading: 90, Length: carLength, Width: carWidth, Height: carHeight}
	west := east
	west.Heading = 270
	middle := float64(east.Speed*s.Time.Seconds()) - p.Apart/2
	for i := range p.Vehicles {
		x := middle + float64(p.Spacing*(float64(p.Vehicles-1)/2-float64(i)))
		east.ID, east.Pos = "east"+strconv.Itoa(i+1), sim.Point{X: x}
		west.ID, west.Pos = "west"+strconv.Itoa(i+1), sim.Point{X: -x, Y: laneWidth}
		s.Nodes = append(s.Nodes, east, west)
	}
	return s, nil
}
