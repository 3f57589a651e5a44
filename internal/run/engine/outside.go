package engine

import (
	"github.com/v2xbridge/v2xbridge/internal/output/metrics"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
)

// RadioUse says how much of the scenario's radio had a part in a run. Another program may have a radio of its own.
type RadioUse string

// The values of RadioUse, as run.json has them.
const (
	WholeRadio RadioUse = ""
	OnlyLosses RadioUse = "losses"
	NoRadio    RadioUse = "none"
)

// OutsideUse tells how much of the radio a service's program takes.
func (e *Env) OutsideUse(use RadioUse) { e.run.outside = use }

func (r *run) radioUse() RadioUse {
	if outside, ok := r.network.(network.Outside); ok && !outside.Carries() {
		return NoRadio
	}
	if r.packets.made > 0 {
		return WholeRadio
	}
	return r.outside
}

func (r *run) concludeOutside() error {
	if outside, ok := r.network.(network.Outside); ok {
		return outside.Conclude()
	}
	return nil
}

// omitUnusedRadio keeps the results from saying that a channel was idle which the run has not seen.
func (r *run) omitUnusedRadio() {
	if r.radioUse() != WholeRadio {
		metrics.OmitLoad(&r.result, r.scenario.Results.Selections())
	}
}
