package dashboard

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/output/inspect"
	"github.com/v2xbridge/v2xbridge/internal/output/telemetry"
)

const (
	mostRuns  = 200 // beyond it, the run that has been quiet longest is forgotten
	mostSteps = 600 // beyond it, every other step of a run's history goes
)

// board keeps the latest of every run.
type board struct {
	mu      sync.Mutex
	runs    map[string]*run
	version uint64 // counts events
	asked   time.Time
	served  uint64 // the version at that time
}

type run struct {
	name          string
	born, changed uint64
	latest        map[string]posted // by topic
	history       []*telemetry.Step
	thinned       int // the history has every 2^thinned-th step
}

type posted struct {
	telemetry.Event
	version uint64
}

func (r *run) status() *telemetry.Status {
	s, _ := r.latest["status"].Event.(*telemetry.Status)
	return s
}

func (b *board) post(name string, e telemetry.Event) {
	if _, unshown := e.(*telemetry.Rows); unshown {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.version++
	r := b.runs[name]
	if s, ok := e.(*telemetry.Status); ok && r != nil && r.status() != nil {
		before := r.status()
		if s.GetStarted() == "" { // a will knows nothing of its run
			e = &telemetry.Status{Status: s.Status, Started: before.Started, DurationS: before.DurationS}
		} else if before.GetStarted() != "" && s.GetStarted() != before.GetStarted() {
			r = nil // a new run under an old name
		}
	}
	if r == nil {
		r = b.add(name)
	}
	r.changed, r.latest[telemetry.Topic(e)] = b.version, posted{e, b.version}
	if step, ok := e.(*telemetry.Step); ok {
		r.record(step)
	}
}

func (b *board) add(name string) *run {
	if b.runs == nil {
		b.runs = map[string]*run{}
	}
	if len(b.runs) >= mostRuns {
		quietest := slices.MinFunc(slices.Collect(maps.Values(b.runs)), func(a, b *run) int { return cmp.Compare(a.changed, b.changed) })
		delete(b.runs, quietest.name)
	}
	b.runs[name] = &run{name: name, born: b.version, latest: map[string]posted{}}
	return b.runs[name]
}

func (r *run) record(step *telemetry.Step) {
	skipped := func(s *telemetry.Step) bool { return (s.GetSeq()-1)&(1<<r.thinned-1) != 0 }
	if n := len(r.history); skipped(step) || n > 0 && step.GetSeq() <= r.history[n-1].GetSeq() {
		return
	}
	for r.history = append(r.history, step); len(r.history) > mostSteps; {
		r.thinned++
		r.history = slices.DeleteFunc(r.history, skipped)
	}
}

// state is an answer to the page.
type state struct {
	Version uint64                     `json:"version"`
	Runs    []listed                   `json:"runs"`
	Run     string                     `json:"run"`
	Fresh   bool                       `json:"fresh"` // the page must forget what it has
	Events  map[string]telemetry.Event `json:"events"`
	History []*telemetry.Step          `json:"history,omitempty"`

	Inspection *inspect.State `json:"inspection,omitempty"`
}

type listed struct {
	Name   string `json:"name"`
	Status string `json:"status"`
}

// state returns the changes in the named run, or all of the newest run if there is none of that name.
func (b *board) state(name string, since uint64) state {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.asked, b.served = time.Now(), b.version
	s := state{Version: b.version, Runs: []listed{}, Events: map[string]telemetry.Event{}}
	runs := slices.SortedFunc(maps.Values(b.runs), func(a, b *run) int {
		return cmp.Or(cmp.Compare(b.status().GetStarted(), a.status().GetStarted()), cmp.Compare(b.born, a.born))
	})
	for _, r := range runs {
		s.Runs = append(s.Runs, listed{r.name, r.status().GetStatus()})
	}
	if len(runs) == 0 {
		return s
	}
	r := cmp.Or(b.runs[name], runs[0])
	s.Run, s.Fresh = r.name, r.name != name || since < r.born
	if s.Fresh {
		since = 0
	}
	for topic, p := range r.latest {
		if p.version > since {
			s.Events[topic] = p.Event
		}
	}
	if s.Events["step"] != nil {
		s.History = slices.Clone(r.history)
	}
	return s
}

// awaited reports whether a page is open and has not seen the last event.
func (b *board) awaited() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.served < b.version && time.Since(b.asked) < 2*time.Second
}
