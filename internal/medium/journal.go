package medium

import (
	"slices"
	"sort"

	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// journals hold what the radios of a block remember. A signal reaches hundreds of radios,
// which need it much later or never, so it is noted once a block and they look it up.
type journals struct {
	bursts journal[sim.Time] // with their starts
	frames journal[detection]
}

type detection struct {
	header           any
	decoded, crowded uint64
	tag              uint32
}

// journal lists signals in the order of their ends.
type journal[T any] []entry[T]

type entry[T any] struct {
	end   sim.Time
	lanes uint64 // that it reached
	about T
}

// since returns the entries that ended at t or later.
func (j journal[T]) since(t sim.Time) journal[T] {
	return j[sort.Search(len(j), func(i int) bool { return j[i].end >= t }):]
}

// add appends an entry. To make room it may drop those that are older than span.
func (j *journal[T]) add(e entry[T], span sim.Time) {
	if len(*j) == cap(*j) {
		kept := j.since(e.end - span)
		*j = slices.Grow(append((*j)[:0], kept...), len(kept)/2)
	}
	*j = append(*j, e)
}

// formerSeat is where a radio's signals were noted before it was reseated.
type formerSeat struct {
	journals
	lane  int
	until sim.Time
}

// keepJournals lets a radio that is being reseated still find what its block has noted.
func (r *Radio) keepJournals() {
	now := r.medium.clock.Now()
	r.former = slices.DeleteFunc(r.former, func(s formerSeat) bool { return s.until < now-max(r.medium.burstSpan, r.medium.frameSpan) })
	if b := r.block; lanes.Has(b.keepsBursts|b.keepsFrames, r.lane) {
		r.former = append(r.former, formerSeat{b.journals, r.lane, now})
	}
}

// KeepBursts implements phy.Radio.
func (r *Radio) KeepBursts(span sim.Time) {
	r.block.keepsBursts |= 1 << r.lane
	r.medium.burstSpan = max(r.medium.burstSpan, span)
}

// NextBurst implements phy.Radio.
func (r *Radio) NextBurst(t sim.Time) (phy.Burst, bool) {
	for i := range r.former {
		if s := &r.former[i]; s.until >= t {
			if b, ok := s.nextBurst(t, s.lane); ok {
				return b, true
			}
		}
	}
	return r.block.nextBurst(t, r.lane)
}

func (j *journals) nextBurst(t sim.Time, lane int) (phy.Burst, bool) {
	for _, e := range j.bursts.since(t) {
		if start := e.about; lanes.Has(e.lanes, lane) && start >= t {
			return phy.Burst{Start: start, Length: e.end - start}, true
		}
	}
	return phy.Burst{}, false
}

// noteBursts notes the short ones among the spells of busy carrier that are ending.
func (m *Medium) noteBursts(b *block, ending uint64) {
	now := m.clock.Now()
	ending &= lanes.Within(&b.since, uint32(now-phy.LongestBurst), uint32(phy.LongestBurst))
	for ending != 0 {
		since := b.since[lanes.First(ending)]
		alike := ending & lanes.Within(&b.since, since, 0)
		ending &^= alike
		b.bursts.add(entry[sim.Time]{now, alike, now - sim.Time(uint32(now)-since)}, m.burstSpan)
	}
}

// KeepFrames implements phy.Radio.
func (r *Radio) KeepFrames(span sim.Time) {
	r.block.keepsFrames |= 1 << r.lane
	r.medium.frameSpan = max(r.medium.frameSpan, span)
}

// Frames implements phy.Radio.
func (r *Radio) Frames(t sim.Time) []phy.Detection {
	found := r.medium.detections[:0]
	for i := range r.former {
		if s := &r.former[i]; s.until >= t {
			found = s.appendFrames(found, t, s.lane)
		}
	}
	r.medium.detections = r.block.appendFrames(found, t, r.lane)
	return r.medium.detections
}

func (j *journals) appendFrames(found []phy.Detection, t sim.Time, lane int) []phy.Detection {
	for chunk := range slices.Chunk(j.frames.since(t), 64) {
		var reached uint64 // found without a branch, which would be a coin toss
		for i := range chunk {
			reached |= chunk[i].lanes >> (lane & 63) & 1 << (i & 63)
		}
		for i := range lanes.Each(reached) {
			e := &chunk[i]
			d := phy.Detection{End: e.end, Collision: lanes.Has(e.about.crowded, lane)}
			if lanes.Has(e.about.decoded, lane) {
				d.Decoded, d.Header, d.Tag = true, e.about.header, e.about.tag
			}
			found = append(found, d)
		}
	}
	return found
}
