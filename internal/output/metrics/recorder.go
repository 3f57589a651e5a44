package metrics

import (
	"sync"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/internal/sys/prefetch"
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
	View     *spatial.View
	Index    int32
	Bytes    int32
	Time     sim.Time
	Stream   int32   // which packet of a beacon it is; −1 for other messages
	Roadside bool    // the sender is a roadside unit
	Fixed    bool    // the sender cannot move
	Travel   float64 // the sender's odometer, in metres
	Heading  float32
}

// record is one outcome for the collectors to work through.
type record struct {
	Birth       // of the message that counts with this record; View is nil if none does
	kind        recordKind
	subchannels network.Subchannels
	present     *spatial.View
	sender      *spatial.Node
	senderIndex int32 // in present; −1 if it has left
	start, end  sim.Time
	heard       span // in the batch's heard
	later       span // in the batch's later
}

type recordKind uint8

const (
	aired    recordKind = iota // a frame, which may be all of its message
	dropped                    // a message that no frame carried
	repeated                   // a message whose frames have had records of their own
)

// span is where a part of a slice begins and ends.
type span [2]int32

// laterFrame is a repeat of a broadcast, with the nodes that it was the first to reach.
type laterFrame struct {
	end   sim.Time
	heard span
}

// heard is network.Heard without the powers, whose memory the network reuses.
type heard struct {
	block int
	network.Fates
}

// observation is a sample of a model's own metric.
type observation struct {
	present *spatial.View
	index   int
	at      sim.Time
	name    string
	value   float64
}

// batch is the records that the event loop hands over at one time.
type batch struct {
	records      []record
	heard        []heard
	later        []laterFrame
	observations []observation
	then         func() // is called when the rest has been worked through
}

func (b *batch) keep(list []heard) span {
	b.heard = append(b.heard, list...)
	return span{int32(len(b.heard) - len(list)), int32(len(b.heard))}
}

func (b *batch) heardOf(s span) []heard { return b.heard[s[0]:s[1]] }

// Recorder takes outcomes from the event loop, and works them into the metrics
// in the same order, on a goroutine of its own if it may have one.
type Recorder struct {
	collectors []*collector
	views      reindexer

	batch      *batch
	presumed   *Repeats    // the broadcast in the last record, if that may yet be sent again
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

// Frame records a frame. born is nil unless the frame's outcome is that of its message.
func (r *Recorder) Frame(present *spatial.View, report *network.Report, born *Birth) {
	r.makeRoom()
	b := r.batch
	first := len(b.heard)
	for i := range report.Heard {
		b.heard = append(b.heard, heard{report.Heard[i].Block, report.Heard[i].Fates})
	}
	b.records = append(b.records, record{
		present: present, sender: report.Sender, senderIndex: int32(report.Sender.Index),
		start: report.Start, end: report.End, subchannels: report.Subchannels, heard: span{int32(first), int32(len(b.heard))},
	})
	if born != nil {
		b.records[len(b.records)-1].Birth = *born
	}
	// The other core has read this memory last.
	prefetch.Slice(b.records[len(b.records):min(len(b.records)+1, cap(b.records))])
	prefetch.Slice(b.heard[len(b.heard):min(len(b.heard)+len(report.Heard)+2, cap(b.heard))])
}

// Dropped records a message that was never sent.
func (r *Recorder) Dropped(present *spatial.View, sender *spatial.Node, born *Birth, now sim.Time) {
	r.makeRoom()
	b := r.batch
	b.records = append(b.records, record{Birth: *born, kind: dropped, present: present, sender: sender, senderIndex: int32(sender.Index), start: now, end: now})
}

// makeRoom prepares the batch for another record.
func (r *Recorder) makeRoom() {
	if r.reopen(); len(r.batch.records) >= batchRecords {
		r.flush()
	}
}

// Observe records a sample of a model's own metric at a live node.
func (r *Recorder) Observe(present *spatial.View, node *spatial.Node, now sim.Time, name string, value float64) {
	r.batch.observations = append(r.batch.observations, observation{present, node.Index, now, name, value})
}

// Load is the carrier of every live node over one interval of the timeline.
type Load struct {
	View     *spatial.View
	From, To sim.Time
	Nodes    []NodeLoad
}

// NodeLoad is one node's share of a Load.
type NodeLoad struct {
	Index      int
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

// Sample ends an interval of the timeline. then, unless nil, is called when the metrics have caught up with it.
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
	r.reopen()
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
		r.prefetch(b, b.records[i+1:])
		if old := r.views.follow(rec.present); old != nil {
			for _, c := range r.collectors {
				c.pairs.reindex(old, rec.present.Layout)
			}
		}
		for _, c := range r.collectors {
			c.record(rec, b, &r.views)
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
	*b = batch{records: b.records[:0], heard: b.heard[:0], later: b.later[:0], observations: b.observations[:0]}
}

// prefetch works ahead in stages: a record, its sender's entry, that sender's streams, and last their pairs.
func (r *Recorder) prefetch(b *batch, next []record) {
	if len(next) < 4 {
		return
	}
	prefetch.Value(&next[3])
	prefetch.Value(&next[1].sender.Group)
	prefetch.Slice(b.heardOf(next[1].heard))
	for _, c := range r.collectors {
		if sender := int(next[2].senderIndex); uint(sender) < uint(len(c.pairs.streams)) {
			prefetch.Value(&c.pairs.streams[sender])
		}
		c.pairs.prefetchStreams(int(next[1].senderIndex))
		c.pairs.prefetchPairs(int(next[0].senderIndex), int(next[0].Stream))
	}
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

// reindexer translates the view in which a message was born into the present layout,
// so that its blocks and lanes match those of the frame's outcome.
type reindexer struct {
	layout *spatial.Layout
	views  map[*spatial.View]reindexed
}

type reindexed struct {
	*spatial.View
	blocks int // how many of its blocks the present layout has too; the rest hold nodes that have left
}

// follow returns the former layout if the view starts a new one.
func (s *reindexer) follow(present *spatial.View) *spatial.Layout {
	old := s.layout
	if old == present.Layout {
		return nil
	}
	s.layout, s.views = present.Layout, map[*spatial.View]reindexed{}
	return old
}

func (s *reindexer) view(born, present *spatial.View) reindexed {
	if born.Layout == present.Layout {
		return reindexed{born, len(born.Blocks)}
	}
	v, ok := s.views[born]
	if !ok {
		v = reindexed{born.Reindexed(present), len(present.Blocks)}
		s.views[born] = v
	}
	return v
}
