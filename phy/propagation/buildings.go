package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/sim"
)

var buildingsModel = sim.Model[Obstacle]{
	Name:     "buildings",
	Summary:  "A loss for each wall of the map's buildings that a link crosses, and for each metre inside",
	Source:   "Sommer, Eckhoff, German and Dressler, WONS 2011; the defaults are those of Veins at 5.9 GHz",
	Defaults: buildings{Wall: 9, Metre: 0.4},
}

type buildings struct {
	Wall  float64 `key:"wall_db" min:"0" max:"200" doc:"loss at each outer wall"`
	Metre float64 `key:"inside_db_per_m" min:"0" max:"200" doc:"loss for each metre inside a building"`
}

func (b buildings) Place(site Site) (Shadow, error) {
	m, err := site.surroundings()
	if err != nil {
		return nil, err
	}
	o := newOutlines(m.Buildings)
	if o == nil {
		return nil, sim.BadInput(`radio.obstacles: the mobility has no buildings; they come from a grid mobility, or from polygons of type "building" in the additional-files of a SUMO configuration`)
	}
	return &buildingShadow{b, o}, nil
}

type buildingShadow struct {
	buildings
	*outlines
}

func (s *buildingShadow) Attenuate(f *Fan) {
	from := f.from()
	for i, power := range f.Power {
		if power == 0 {
			continue
		}
		// The exponents bound the ratio to the floor without a logarithm.
		spare := math.Inf(1)
		if f.Floor > 0 {
			spare = 3.0103 * float64(int(math.Float32bits(power)>>23)-int(math.Float32bits(f.Floor)>>23)+1)
		}
		if loss := s.loss(from, f.to(i), spare); loss > spare {
			f.Power[i] = 0
		} else if loss > 0 {
			f.Power[i] *= float32(gainOf(loss))
		}
	}
}

// loss stops adding once it has passed enough.
func (s *buildingShadow) loss(a, b sim.Point, enough float64) (loss float64) {
	d := b.Sub(a)
	perMetre := s.Metre * d.Length()
	for n := range s.index.along(a, b) {
		walls, inside := s.all[n].cut(a, d)
		if loss += float64(s.Wall*float64(walls)) + float64(perMetre*inside); loss > enough {
			break
		}
	}
	return loss
}

// outlines are the buildings of a map.
type outlines struct {
	all   []outline
	index *index
}

type outline struct {
	middle, half sim.Point // of the box around it
	corners      []sim.Point
}

// newOutlines returns nil when there are none.
func newOutlines(shapes [][]sim.Point) *outlines {
	var o outlines
	var boxes []sim.Box
	for _, corners := range shapes {
		if len(corners) < 3 {
			continue
		}
		box := boxAround(corners...)
		half := box.Max.Sub(box.Min).Scale(0.5)
		o.all, boxes = append(o.all, outline{box.Min.Add(half), half, corners}), append(boxes, box)
	}
	if len(boxes) == 0 {
		return nil
	}
	o.index = newIndex(boxes)
	return &o
}

func boxAround(points ...sim.Point) sim.Box {
	box := sim.Box{Min: points[0], Max: points[0]}
	for _, p := range points {
		box = box.Extend(p)
	}
	return box
}

// block reports whether a wall stands between a and b.
func (o *outlines) block(a, b sim.Point) bool {
	for n := range o.index.along(a, b) {
		if walls, _ := o.all[n].cut(a, b.Sub(a)); walls > 0 {
			return true
		}
	}
	return false
}

// cut returns the walls that the link from a to a+d crosses, and the share of it that is inside.
// It adds up where the whole line leaves the outline less where it enters, each held to the
// link's ends, so a station may stand inside or on a wall.
func (o *outline) cut(a, d sim.Point) (walls int, inside float64) {
	if math.Abs(d.Cross(o.middle.Sub(a))) > o.half.Dot(sim.Point{X: math.Abs(d.Y), Y: math.Abs(d.X)}) {
		return 0, 0 // the line misses the box
	}
	p := o.corners[len(o.corners)-1].Sub(a)
	sideP := d.Cross(p)
	for _, corner := range o.corners {
		q := corner.Sub(a)
		sideQ := d.Cross(q)
		if (sideP > 0) != (sideQ > 0) {
			at := p.Cross(q) / (sideQ - sideP)
			if at > 0 && at < 1 {
				walls++
			}
			inside += math.Copysign(min(max(at, 0), 1), sideQ-sideP)
		}
		p, sideP = q, sideQ
	}
	return walls, math.Abs(inside)
}
