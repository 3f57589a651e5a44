package property

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// passers is traffic whose vehicles come and go, as among the built-in models only SUMO's do.
type passers struct {
	Vehicles int `key:"vehicles" min:"1" max:"100"`
	Steps    int `key:"lifetime_steps" min:"1" max:"100"`
	// Weave makes them brake hard, speed up and turn, so that rules which wait for that are triggered.
	Weave bool `key:"weave"`
	// Strangers come and go among them, and have the type stranger.
	Strangers int `key:"strangers" min:"0" max:"100"`
	// East and North move the whole map.
	East  float64 `key:"east_m" min:"0" max:"1e7"`
	North float64 `key:"north_m" min:"0" max:"1e7"`
	step  int
}

const (
	passersStep   = 100 * time.Millisecond
	strangerSteps = 4
)

func init() {
	if err := bridge.Register(sim.Model[mobility.Model]{Name: "passers", Defaults: passers{Vehicles: 12, Steps: 5}}); err != nil {
		panic(err)
	}
}

func (p passers) Open(context.Context, mobility.Env) (mobility.Source, error) { return &p, nil }
func (*passers) Close() error                                                 { return nil }

func (p *passers) at(x, y float64) sim.Point { return sim.Point{X: p.East + x, Y: p.North + y} }

func (p *passers) Info() mobility.Info {
	return mobility.Info{Endless: true, Step: passersStep, Map: func() (*mobility.Map, error) {
		return &mobility.Map{
			Roads:     []mobility.Road{{Shape: []sim.Point{p.at(0, 0), p.at(4000, 0)}, Width: 8}},
			Buildings: [][]sim.Point{{p.at(100, 1.5), p.at(110, 1.5), p.at(110, 20), p.at(100, 20)}},
		}, nil
	}}
}

func (p *passers) Next() (*mobility.Snapshot, error) {
	s := &mobility.Snapshot{Time: sim.Time(p.step) * passersStep}
	for i := range p.Vehicles {
		generation, age := (p.step+i)/p.Steps, (p.step+i)%p.Steps
		pos := p.at(float64(40*i+3*age), float64(generation%4))
		n := mobility.Node{ID: fmt.Sprint(i, "/", generation), Pos: pos, Speed: 30, Heading: 90}
		if p.Weave {
			weave(&n, (sim.Time(age) * passersStep).Seconds())
		}
		s.Nodes = append(s.Nodes, n)
	}
	for i := range p.Strangers {
		generation, age := (p.step+i)/strangerSteps, (p.step+i)%strangerSteps
		n := mobility.Node{ID: fmt.Sprint("s", i, "/", generation), Type: "stranger", Pos: p.at(float64(7*i+3*age), -5), Speed: 30, Heading: 90}
		s.Nodes = slices.Insert(s.Nodes, min(2*i+1, len(s.Nodes)), n)
	}
	p.step++
	return s, nil
}

// weave adds a circle to a node's straight way, with an acceleration of 9 m/s².
func weave(n *mobility.Node, seconds float64) {
	const radius, rate = 1, 3
	sin, cos := math.Sincos(rate * seconds)
	east, north := n.Speed+radius*rate*cos, radius*rate*sin
	n.Pos = n.Pos.Add(sim.Point{X: radius * sin, Y: radius * (1 - cos)})
	n.Speed, n.Heading = math.Hypot(east, north), math.Atan2(east, north)*180/math.Pi
}
