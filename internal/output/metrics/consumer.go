package metrics

import (
	"golang.org/x/sys/cpu"

	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/internal/sys/prefetch"
)

// consumer works batches into the collectors. It shares no cache line with what the event loop writes.
type consumer struct {
	_          cpu.CacheLinePad
	collectors []*collector
	meter      *NodeMeter // may be nil
	views      reindexer
	_          cpu.CacheLinePad
}

func (r *consumer) consume(b *batch) {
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
		if r.meter != nil && rec.View != nil && rec.Stream >= 0 && rec.senderIndex >= 0 {
			r.meter.add(rec, b, r.views.view(rec.View, rec.present))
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
	*b = batch{records: b.records[:0], receptions: b.receptions[:0], later: b.later[:0], observations: b.observations[:0]}
}

// prefetch works ahead in stages: a record, its sender's entry, that sender's streams, and last their pairs.
func (r *consumer) prefetch(b *batch, next []record) {
	if len(next) < 4 {
		return
	}
	prefetch.Value(&next[3])
	prefetch.Slice(b.receptionsOf(next[1].receptions))
	for _, c := range r.collectors {
		if sender := int(next[2].senderIndex); uint(sender) < uint(len(c.pairs.streams)) {
			prefetch.Value(&c.pairs.streams[sender])
		}
		c.pairs.prefetchStreams(int(next[1].senderIndex))
		c.pairs.prefetchPairs(int(next[0].senderIndex), int(next[0].Stream))
	}
}

// reindexer translates the view in which a message was made into the present layout,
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

func (s *reindexer) view(origin, present *spatial.View) reindexed {
	if origin.Layout == present.Layout {
		return reindexed{origin, len(origin.Blocks)}
	}
	v, ok := s.views[origin]
	if !ok {
		v = reindexed{origin.Reindexed(present), len(present.Blocks)}
		s.views[origin] = v
	}
	return v
}
