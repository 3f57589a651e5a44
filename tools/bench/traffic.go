//go:build linux

package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"time"

	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// flow is traffic that needs no SUMO. Each vehicle drives along one straight lane, and starts again at its end.
type flow struct {
	mobility.Map
	vehicles      int
	speed, trucks float64 // the mean in m/s, and their share
	step          int
}

const laneWidth = 3.2

// addStreet adds so many lanes each way.
func (f *flow) addStreet(a, b sim.Point, lanes int) {
	along := b.Sub(a)
	right := sim.Point{X: along.Y, Y: -along.X}.Scale(laneWidth / along.Length())
	for i := range lanes {
		aside := right.Scale(float64(i) + 0.5)
		f.Roads = append(f.Roads,
			mobility.Road{Shape: []sim.Point{a.Add(aside), b.Add(aside)}, Width: laneWidth},
			mobility.Road{Shape: []sim.Point{b.Sub(aside), a.Sub(aside)}, Width: laneWidth})
	}
}

func (f flow) Open(context.Context, mobility.Env) (mobility.Source, error) { return &f, nil }
func (*flow) Close() error                                                 { return nil }

func (f *flow) Info() mobility.Info {
	return mobility.Info{Endless: true, Step: time.Second, Map: func() (*mobility.Map, error) { return &f.Map, nil }}
}

func (f *flow) Next() (*mobility.Snapshot, error) {
	ends, total := make([]float64, len(f.Roads)), 0.0
	for i, lane := range f.Roads {
		total += lane.Shape[0].Distance(lane.Shape[1])
		ends[i] = total
	}
	s, r := &mobility.Snapshot{Time: sim.Time(f.step) * time.Second}, rand.New(rand.NewPCG(1, 1))
	for i := range f.vehicles {
		lane := f.Roads[sort.SearchFloat64s(ends, total*r.Float64())].Shape
		along, speed := lane[1].Sub(lane[0]), f.speed*(0.8+0.4*r.Float64())
		driven := math.Mod(along.Length()*r.Float64()+speed*float64(f.step), along.Length())
		n := mobility.Node{
			ID: fmt.Sprint("v", i), Pos: lane[0].Add(along.Scale(driven / along.Length())),
			Speed: speed, Heading: along.Heading(), Jumped: driven < speed,
		}
		if r.Float64() < f.trucks {
			n.Type = "truck"
		}
		s.Nodes = append(s.Nodes, n)
	}
	f.step++
	return s, nil
}

// record saves ten seconds of a flow, and returns the setting that replays them.
func (b *bench) record(name string, f flow) string {
	path := b.path(name + ".v2xrec")
	must(mobility.Save(context.Background(), f, mobility.Env{Duration: 10 * time.Second}, mobility.Output{Path: path, Overwrite: true}))
	return replay(path)
}

func replay(path string) string { return fmt.Sprintf("mobility={model: trace, file: %q}", path) }

// motorway is 400 vehicles at 100 km/h on 2 km, a fifth of them trucks.
func motorway() flow {
	f := flow{vehicles: 400, speed: 100 * sim.KMH, trucks: 0.2}
	f.addStreet(sim.Point{}, sim.Point{X: 2000}, 3)
	return f
}

// square is vehicles at 36 km/h on streets 50 m apart.
func square(side float64, vehicles int) flow {
	f := flow{vehicles: vehicles, speed: 10}
	for at := 0.0; at <= side; at += 50 {
		f.addStreet(sim.Point{X: at}, sim.Point{X: at, Y: side}, 1)
		f.addStreet(sim.Point{Y: at}, sim.Point{X: side, Y: at}, 1)
	}
	return f
}

// town is 4,000 vehicles on 2 km square of crooked streets, which are lined with some 8,000 small houses.
func town() flow {
	const crossings, spacing = 18, 115
	f, r := flow{vehicles: 4000, speed: 10}, rand.New(rand.NewPCG(2, 2))
	var at [crossings][crossings]sim.Point
	var streets [][2]sim.Point
	for i := range at {
		for j := range at[i] {
			at[i][j] = sim.Point{X: float64(i) + 0.5*r.Float64(), Y: float64(j) + 0.5*r.Float64()}.Scale(spacing)
			if i > 0 && r.IntN(8) > 0 {
				streets = append(streets, [2]sim.Point{at[i-1][j], at[i][j]})
			}
			if j > 0 && r.IntN(8) > 0 {
				streets = append(streets, [2]sim.Point{at[i][j-1], at[i][j]})
			}
		}
	}
	nearStreet := func(p sim.Point) bool {
		return slices.ContainsFunc(streets, func(s [2]sim.Point) bool {
			along := s[1].Sub(s[0])
			return s[0].Add(along.Scale(min(max(p.Sub(s[0]).Dot(along)/along.Dot(along), 0), 1))).Distance(p) < 12
		})
	}
	for _, s := range streets {
		f.addStreet(s[0], s[1], 1)
		length := s[0].Distance(s[1])
		ahead := s[1].Sub(s[0]).Scale(1 / length)
		left := sim.Point{X: -ahead.Y, Y: ahead.X}
		for d := 0.0; d < length; d += 13 + 3*r.Float64() {
			for _, side := range []float64{-1, 1} {
				middle := s[0].Add(ahead.Scale(d)).Add(left.Scale(side * (13 + 4*r.Float64())))
				u, v := ahead.Scale(4+2*r.Float64()), left.Scale(4+2*r.Float64())
				if !nearStreet(middle) {
					f.Buildings = append(f.Buildings, []sim.Point{middle.Add(u).Add(v), middle.Sub(u).Add(v), middle.Sub(u).Sub(v), middle.Add(u).Sub(v)})
				}
			}
		}
	}
	return f
}
