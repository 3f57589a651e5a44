package propagation

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/radio/geometry"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

var vehiclesModel = sim.Model[Obstacle]{
	Name:    "vehicles",
	Summary: "Diffraction over the roof of the tall vehicle that is most in the way",
	Source:  "the single knife edge of ITU-R P.526, applied to vehicles as by Boban et al., IEEE JSAC 29(1), 2011",
	Defaults: vehicles{MinHeight: 2, Sizes: []vehicleSize{
		{Type: "truck", Length: 12, Width: 2.5, Height: 3.5},
		{Type: "bus", Length: 12, Width: 2.5, Height: 3.2},
	}},
}

type vehicles struct {
	MinHeight float64       `key:"min_height_m" min:"0.1" max:"100" doc:"lower vehicles cast no shadow; 1 includes cars, and is slower"`
	Sizes     []vehicleSize `key:"sizes" doc:"bodies for vehicles whose mobility gives no size; the first match counts"`
}

type vehicleSize struct {
	Type   string  `key:"type" doc:"how the name of the vehicle type begins; empty for every type"`
	Length float64 `key:"length_m" min:"0.1" max:"1000" doc:"from the node's position backwards"`
	Width  float64 `key:"width_m" min:"0.1" max:"100" doc:"of the body"`
	Height float64 `key:"height_m" min:"0.1" max:"100" doc:"of the roof"`
}

func (v vehicles) Check() error {
	for _, s := range v.Sizes {
		if min(s.Length, s.Width, s.Height) <= 0 {
			return fmt.Errorf("sizes: type %q needs length_m, width_m and height_m", s.Type)
		}
	}
	return nil
}

func (v vehicles) Place(site Site) (Shadow, error) {
	return &vehicleShadow{vehicles: v, wavelength: lightSpeed / site.FrequencyMHz}, nil
}

// body is a tall vehicle during one mobility step.
type body struct {
	front, travel sim.Point // the middle of the front bumper, and how far it moves in the step
	ahead         sim.Point // unit vector
	shape         sim.Box   // x is ahead of the front, y to the left
	height        float64
}

// body returns false for a node that casts no shadow.
func (v vehicles) body(n *mobility.Node) (body, bool) {
	length, width, height := n.Length, n.Width, n.Height
	for _, s := range v.Sizes {
		if strings.HasPrefix(n.Type, s.Type) {
			length, width, height = cmp.Or(length, s.Length), cmp.Or(width, s.Width), cmp.Or(height, s.Height)
			break
		}
	}
	if n.Person || height < v.MinHeight || length <= 0 || width <= 0 {
		return body{}, false
	}
	shape := sim.Box{Min: sim.Point{X: -length, Y: -width / 2}, Max: sim.Point{Y: width / 2}}
	return body{front: n.Pos, ahead: sim.Direction(n.Heading), shape: shape, height: height}, true
}

// swept returns a box that holds the body throughout the step.
func (b *body) swept() sim.Box {
	back := b.front.Add(b.ahead.Scale(b.shape.Min.X))
	box, side := geometry.BoxAround(b.front, back, b.front.Add(b.travel), back.Add(b.travel)), sim.Point{X: b.shape.Max.Y, Y: b.shape.Max.Y}
	return sim.Box{Min: box.Min.Sub(side), Max: box.Max.Add(side)}
}

type vehicleShadow struct {
	vehicles
	wavelength  float64
	start, step sim.Time
	bodies      []body
	index       *geometry.Index // nil without bodies
	groups      bodyGroups      // nil until the step's first frame
}

func (s *vehicleShadow) Move(from, to *mobility.Snapshot) {
	s.start, s.step, s.bodies, s.index, s.groups = from.Time, 0, s.bodies[:0], nil, nil
	numbers := map[string]int{}
	for i := range from.Nodes {
		if b, tall := s.body(&from.Nodes[i]); tall {
			numbers[from.Nodes[i].ID] = len(s.bodies)
			s.bodies = append(s.bodies, b)
		}
	}
	if len(s.bodies) == 0 {
		return
	}
	if to != nil {
		s.step = to.Time - from.Time
		for _, n := range to.Nodes {
			if i, tall := numbers[n.ID]; tall && !n.Jumped {
				s.bodies[i].travel = n.Pos.Sub(s.bodies[i].front)
			}
		}
	}
	boxes := make([]sim.Box, len(s.bodies))
	for i := range s.bodies {
		boxes[i] = s.bodies[i].swept()
	}
	s.index = geometry.NewIndex(boxes)
}

// progress returns the share of the mobility step that has passed.
func (s *vehicleShadow) progress(now sim.Time) float64 {
	if s.step == 0 {
		return 0
	}
	return min(float64(now-s.start)/float64(s.step), 1)
}

func (s *vehicleShadow) Attenuate(f *Fan) {
	if s.index == nil {
		return
	}
	from, progress := f.from(), s.progress(f.Time)
	for i, power := range f.Power {
		if power == 0 {
			continue
		}
		to, worst := f.to(i), math.Inf(-1)
		for n := range s.index.Along(from, to) {
			if o, hit := s.bodies[n].obstruction(progress, from, to, float64(f.FromHeight), float64(f.Height[i])); hit {
				worst = max(worst, o)
			}
		}
		if !math.IsInf(worst, -1) {
			f.Power[i] *= float32(knifeEdge(worst * math.Sqrt(2/(s.wavelength*from.Distance(to)))))
		}
	}
}

// ownArea is the squared distance from the front, in m², within which a station is the vehicle's own or a passenger's.
const ownArea = 1

// obstruction returns h/√(t·(1−t)) for the worse of the two roof edges over a link, where an
// edge at the share t of the link rises h above the line of sight.
func (b *body) obstruction(progress float64, from, to sim.Point, fromHeight, toHeight float64) (float64, bool) {
	front := b.front.Add(b.travel.Scale(progress))
	p, q := from.Sub(front), to.Sub(front)
	a, z := sim.Point{X: b.ahead.Dot(p), Y: b.ahead.Cross(p)}, sim.Point{X: b.ahead.Dot(q), Y: b.ahead.Cross(q)}
	if half := b.shape.Max.Y; a.Y > half && z.Y > half || a.Y < -half && z.Y < -half || p.Dot(p) < ownArea || q.Dot(q) < ownArea {
		return 0, false
	}
	enter, leave := geometry.Clip(a, z.Sub(a), b.shape)
	if enter >= leave || enter == 0 || leave == 1 { // a station inside the body is taken to be on it
		return 0, false
	}
	edge := func(t float64) float64 {
		return (b.height - fromHeight - float64(t*(toHeight-fromHeight))) / math.Sqrt(t*(1-t))
	}
	return max(edge(enter), edge(leave)), true
}

const grazing = 0.20417379446695297 // 6.9 dB

// knifeEdge returns the gain behind an edge with the diffraction parameter ν: P.526's J(ν) as a ratio.
func knifeEdge(nu float64) float64 {
	if nu <= -0.78 {
		return 1
	}
	return min(grazing/square(math.Sqrt(square(nu-0.1)+1)+nu-0.1), 1)
}
