package property

import (
	"context"
	"fmt"
	"time"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// passers is traffic whose vehicles come and go, as among the built-in models only SUMO's do.
type passers struct {
	Vehicles int `key:"vehicles" min:"1" max:"100"`
	Steps    int `key:"lifetime_steps" min:"1" max:"100"`
	step     int
}

const passersStep = 100 * time.Millisecond

func init() {
	if err := bridge.Register(sim.Model[mobility.Model]{Name: "passers", Defaults: passers{Vehicles: 12, Steps: 5}}); err != nil {
		panic(err)
	}
}

func (p passers) Open(context.Context, mobility.Env) (mobility.Source, error) { return &p, nil }
func (*passers) Close() error                                                 { return nil }

func (*passers) Info() mobility.Info {
	return mobility.Info{Endless: true, Step: passersStep, Map: func() (*mobility.Map, error) {
		return &mobility.Map{
			Roads:     []mobility.Road{{Shape: []sim.Point{{}, {X: 4000}}, Width: 8}},
			Buildings: [][]sim.Point{{{X: 100, Y: 1.5}, {X: 110, Y: 1.5}, {X: 110, Y: 20}, {X: 100, Y: 20}}},
		}, nil
	}}
}

// onPassersStep, unless nil, is called before each snapshot.
var onPassersStep func(sim.Time)

func (p *passers) Next() (*mobility.Snapshot, error) {
	s := &mobility.Snapshot{Time: sim.Time(p.step) * passersStep}
	if onPassersStep != nil {
		onPassersStep(s.Time)
	}
	for i := range p.Vehicles {
		generation, age := (p.step+i)/p.Steps, (p.step+i)%p.Steps
		pos := sim.Point{X: float64(40*i + 3*age), Y: float64(generation % 4)}
		s.Nodes = append(s.Nodes, mobility.Node{ID: fmt.Sprint(i, "/", generation), Pos: pos, Speed: 30, Heading: 90})
	}
	p.step++
	return s, nil
}
