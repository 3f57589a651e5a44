package engine

import (
	"github.com/v2xbridge/v2xbridge/internal/output/census"
	"github.com/v2xbridge/v2xbridge/internal/output/metrics"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
)

// OutsideUse tells how much of the radio a service's program takes.
func (e *Env) OutsideUse(use census.RadioUse) { e.run.census.RadioUse = use }

// concludeOutside ends a network that another program simulates, and settles how much of the radio the run has used.
func (r *run) concludeOutside() error {
	if r.packets.made > 0 {
		r.census.RadioUse = census.WholeRadio
	}
	outside, ok := r.network.(network.Outside)
	if !ok {
		return nil
	}
	if !outside.Carries() {
		r.census.RadioUse = census.NoRadio
	}
	return outside.Conclude()
}

// omitUnusedRadio keeps the results from saying that a channel was idle which the run has not seen.
func (r *run) omitUnusedRadio() {
	if r.census.RadioUse != census.WholeRadio {
		metrics.OmitLoad(&r.result, r.scenario.Results.Selections())
	}
}
