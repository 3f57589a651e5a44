package propagation

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/obstacle"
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
	loss := obstacle.NewBuildings(m.Buildings, b.Wall, b.Metre)
	if loss == nil {
		return nil, sim.BadInput(`radio.obstacles: the mobility has no buildings; they come from a grid mobility, or from polygons of type "building" in the additional-files of a SUMO configuration`)
	}
	return placed{loss}, nil
}
