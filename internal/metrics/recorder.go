package metrics

import (
	"sync"

	"github.com/v2xbridge/v2xbridge/internal/field"
	"github.com/v2xbridge/v2xbridge/internal/network"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

const (
	batchRecords = 512
	batches      = 8
)

// Selection is one set of metrics. The first of a run has no name; the name of
// any other goes before those of its metrics and tables.
type Selection struct {
	Name string
	Settings
}

// Birth is a message as it was when it was handed down.
type Birth struct {
	View    *field.View
	Seat    int32
	Bytes   int32
	Time    sim.Time
	Stream  int32   // which packet of a beacon it is; −1 for other messages
	Fixed   bool    // the sender cannot move
	Travel  float64 // the sender's odometer, in metres
	Heading float32
}

// record is a frame, a message, or a frame with the first sending of its message.
type record struct {
	Birth      // View is nil if no message counts
	present    *field.View
	sender     *field.Node
	senderSeat int32 // in present; −1 if it has left
	sent       bool
	start, end sim.Time
	heard      [2]int32 // its range in the batch
}

// heard is network.Heard without the powers, which the medium reuses.
type heard struct {
	block int
	network.Fates
}

// observation is a sample of a model's own metric.
type observation struct {
	present *field.View
	seat    int
	at      sim.Time
	name    string
	value   float64
}

type batch struct {
	records      []record
	heard        []heard
	observations []observation
	then         func()
}

// Recorder takes outcomes from the event loop, and works them into the metrics
// in the same order, on a goroutine of its own if it may have one.
type Recorder struct {
	collectors []*collector
	seats      reseater

	batch      *batch
	full, free chan *batch // nil with one thread
	worker     sync.WaitGroup
}

// NewRecorder starts a recorder. groups names the node groups by index. The caller must Close it.
func NewRecorder(selections []Selection, groups []string, parallel bool) *Recorder {
	r := &Recorder{batch: new(batch)}
	for _, s := range selections {
		r.collectors = append(r.collectors, newCollector(s, groups))
	}
	if parallel {
		r.full, r.free = make(chan *batch, batches), make(chan *batch, batches)
		for range batches - 1 {
			r.free <- new(batch)
		}
		r.worker.Go(func() {
			for b := range r.full {
				r.consume(b)
				r.free <- b
			}
		})
	}
	return r
}

// Frame records a frame. born is nil unless it is the first to carry a message.
func (r *Recorder) Frame(present *field.View, report *network.Report, born *Birth) {
	b := r.batch
	first := len(b.heard)
	for i := range report.Heard {
		b.heard = append(b.heard, heard{report.Heard[i].Block, report.Heard[i].Fates})
	}
	b.records = append(b.records, record{
		present: present, sender: report.Sender, senderSeat: int32(report.Sender.Seat),
		sent: true, start: report.Start, end: report.End, heard: [2]int32{int32(first), int32(len(b.heard))},
	})
	if born != nil {
		b.records[len(b.records)-1].Birth = *born
	}
	if len(b.records) >= batchRecords {
		r.flush()
	}
}

// Dropped records a message that was never sent.
func (r *Recorder) Dropped(present *field.View, sender *field.Node, born *Birth, now sim.Time) {
	b := r.batch
	b.records = append(b.records, record{Birth: *born, present: present, sender: sender, senderSeat: int32(sender.Seat), start: now, end: now})
	if len(b.records) >= batchRecords {
		r.flush()
	}
}

// Observe records a sample of a model's own metric at a live node.
func (r *Recorder) Observe(present *field.View, node *field.Node, now sim.Time, name string, value float64) {
	r.batch.observations = append(r.batch.observations, observation{present, node.Seat, now, name, value})
}

// Load is the carrier of every live node over one interval of the timeline.
type Load struct {
	View     *field.View
	From, To sim.Time
	Nodes    []NodeLoad
}

// NodeLoad is one node's share of a Load.
type NodeLoad struct {
	Seat       int
	Live, Busy sim.Time
}

// Progress is the state of the first selection after an interval.
type Progress struct {
	Time                       sim.Time
	Nodes                      int   // live
	FramesSent, FramesReceived int64 // so far
	// Over the last interval; NaN when there was nothing to measure.
	BusyRatio, PDR float64
	// Curve returns the table "pdr" so far. It may be used only during the call that gives the Progress.
	Curve func() *results.Table
}

// Sample ends an interval. then, unless nil, is called when the metrics have caught up with it.
func (r *Recorder) Sample(load Load, then func(Progress)) {
	r.batch.then = func() {
		for i, c := range r.collectors {
			if p := c.sample(load); i == 0 && then != nil {
				then(p)
			}
		}
	}
	r.flush()
}

func (r *Recorder) flush() {
	if r.full == nil {
		r.consume(r.batch)
		return
	}
	r.full <- r.batch
	r.batch = <-r.free
}

func (r *Recorder) consume(b *batch) {
	for i := range b.records {
		rec := &b.records[i]
		if old := r.seats.follow(rec.present); old != nil {
			for _, c := range r.collectors {
				c.pairs.reseat(old, rec.present.Seating)
			}
		}
		for _, c := range r.collectors {
			c.record(rec, b.heard[rec.heard[0]:rec.heard[1]], &r.seats)
		}
	}
	for i := range b.observations {
		for _, c := range r.collectors {
			c.observe(&b.observations[i])
		}
	}
	if b.then != nil {
		b.then()
	}
	*b = batch{records: b.records[:0], heard: b.heard[:0], observations: b.observations[:0]}
}

// Close waits for the metrics to catch up, and adds them to run.
func (r *Recorder) Close(run *results.Run) {
	r.flush()
	if r.full != nil {
		close(r.full)
		r.worker.Wait()
	}
	for _, c := range r.collectors {
		c.report(run)
	}
}

// reseater brings the views that messages were born in to the present seating.
type reseater struct {
	seating *field.Seating
	views   map[*field.View]reseated
}

type reseated struct {
	*field.View
	blocks int // those that mean the same in the present seating
}

// follow returns the former seating if the view starts a new one.
func (s *reseater) follow(present *field.View) *field.Seating {
	old := s.seating
	if old == present.Seating {
		return nil
	}
	s.seating, s.views = present.Seating, map[*field.View]reseated{}
	return old
}

func (s *reseater) view(born, present *field.View) reseated {
	if born.Seating == present.Seating {
		return reseated{born, len(born.Blocks)}
	}
	v, ok := s.views[born]
	if !ok {
		v = reseated{born.Reseated(present), len(present.Blocks)}
		s.views[born] = v
	}
	return v
}
