package engine

import (
	"fmt"

	"github.com/v2xbridge/v2xbridge/mobility"
)

// meetMap fits the radio's preset to the map, and points out buildings that the radio ignores.
func (r *run) meetMap() {
	m := new(mobility.Map)
	if r.info.Map != nil {
		loaded, err := r.info.Map()
		if err != nil {
			return // a model that needs the map gets the same error
		}
		m = loaded
	}
	r.census.Buildings = len(m.Buildings)
	radio := &r.scenario.Radio
	if len(m.Buildings) > 0 && radio.IgnoresBuildings() {
		r.note(fmt.Sprintf("the map has %d buildings that this run does not use; radio.preset=urban or radio.obstacles=buildings makes them block", len(m.Buildings)))
	}
	channel, note := radio.FitToMap(m)
	if note != "" {
		r.radios.Channel = channel
		r.note(note)
	}
}
