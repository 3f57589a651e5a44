package engine

import (
	"errors"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

// ErrTrialOver ends a run with Options.Trial in which nothing has gone wrong.
var ErrTrialOver = errors.New("the trial is over")

// A trial lasts until every node has sent something, unless there are so many that this
// would take long. Its budget is the product of nodes and simulated time.
const (
	longestTrial = time.Second
	nativeBudget = 500 * time.Second
	remoteBudget = 20 * time.Second
)

// trialOver reports whether a window that ends at some time would take a trial too far.
func (r *run) trialOver(at sim.Time) bool {
	budget := nativeBudget
	if r.network.Lookahead() > 0 {
		budget = remoteBudget
	}
	return r.options.Trial && at > min(longestTrial, budget/sim.Time(max(1, len(r.stations))))
}
