package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/geometry"
	"github.com/v2xbridge/v2xbridge/sim"
)

var buildingsModel = sim.Model[Obstacle]{
	Name:     "buildings",
	Phrase:   "{wall_db} dB a wall and {inside_db_per_m} dB/m",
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
	o := geometry.NewBuildings(m.Buildings)
	if o == nil {
		return nil, sim.BadInput(`radio.obstacles: the mobility has no buildings; they come from a grid mobility, or from polygons of type "building" in the additional-files of a SUMO configuration`)
	}
	return &buildingShadow{b, walls{outlines: o}}, nil
}

type buildingShadow struct {
	buildings
	walls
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
		if loss := s.outlines.Loss(from, f.to(i), s.Wall, s.Metre, spare); loss > spare {
			f.Power[i] = 0
		} else if loss > 0 {
			f.Power[i] *= float32(gainOf(loss))
		}
	}
}
