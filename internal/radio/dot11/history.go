package dot11

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/sys/prefetch"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// rxHistory is the frames and bursts that the radios of a block have heard, and their own answers. A signal reaches
// hundreds of radios, whose MACs need it much later or never. So it is stored once for each block.
type rxHistory struct {
	bursts  history[sim.Time] // with their starts
	frames  history[detection]
	answers history[struct{}] // an entry's time is the start of the tone
}

type detection struct {
	header              any
	decoded, overlapped uint64
	tag                 uint32
}

// history lists signals in the order of their ends.
type history[T any] struct {
	entries []entry[T]
	found   int // where the last search far back ended
}

type entry[T any] struct {
	about T
	end   sim.Time
	lanes uint64 // that it reached
}

// prefetchEnd starts to load the place of the next entry.
func (h *history[T]) prefetchEnd() {
	all := h.entries
	prefetch.Slice(all[len(all):min(len(all)+1, cap(all))])
}

// since returns the entries that ended at t or later. MACs ask for the last moments, or for what was one
// period ago, so the answer is usually near the end or near the one before. Few entries are then read.
func (h *history[T]) since(t sim.Time) []entry[T] {
	const near = 8
	all := h.entries
	if from := max(0, len(all)-near); from == 0 || all[from].end < t {
		return all[from+firstSince(all[from:], t):]
	}
	from, to := min(h.found, len(all)), min(h.found+near, len(all))
	for step := near; from > 0 && all[from-1].end >= t; step *= 2 {
		from, to = max(0, from-step), from
	}
	for step := near; to < len(all) && all[to].end < t; step *= 2 {
		from, to = to, min(len(all), to+step)
	}
	h.found = from + firstSince(all[from:to], t)
	return all[h.found:]
}

// firstSince is a binary search without branches, whose outcomes could not be predicted.
func firstSince[T any](all []entry[T], t sim.Time) (first int) {
	t = max(t, 0)
	for n := len(all); n > 0; n /= 2 {
		first += (n - n/2) & int((all[first+n/2].end-t)>>63)
	}
	return first
}

// add appends an entry. To make room it may drop those that are older than span.
func (h *history[T]) add(e entry[T], span sim.Time) {
	if len(h.entries) == cap(h.entries) {
		kept := h.since(e.end - span)
		h.entries, h.found = slices.Grow(append(h.entries[:0], kept...), len(kept)/2), 0
	}
	h.entries = append(h.entries, e)
}

// formerHistory is the history of a block that a radio was in before the layout changed.
type formerHistory struct {
	rxHistory
	lane  int
	until sim.Time
}

// keepHistory lets a radio that is about to change blocks still find what it heard in this one.
func (r *Radio) keepHistory() {
	now := r.phy.clock.Now()
	r.former = slices.DeleteFunc(r.former, func(s formerHistory) bool { return s.until < now-max(r.phy.burstSpan, r.phy.frameSpan) })
	if b := r.block; simd.Has(b.keepsBursts|b.keepsFrames, r.lane) {
		r.former = append(r.former, formerHistory{b.rxHistory, r.lane, now})
	}
}

// KeepBursts implements phy.Radio.
func (r *Radio) KeepBursts(span sim.Time) {
	r.block.keepsBursts |= 1 << r.lane
	r.phy.burstSpan = max(r.phy.burstSpan, span)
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

func (h *rxHistory) nextBurst(t sim.Time, lane int) (phy.Burst, bool) {
	for _, e := range h.bursts.since(t) {
		if start := e.about; simd.Has(e.lanes, lane) && start >= t {
			return phy.Burst{Start: start, Length: e.end - start}, true
		}
	}
	return phy.Burst{}, false
}

// followBursts takes the radios whose carriers are about to change, and notes the short ones among the spells of busy carrier that end.
func (p *PHY) followBursts(b *block, changing uint64) {
	now, ending := p.clock.Now(), changing&b.busy
	if ending == 0 {
		b.bursts.prefetchEnd()
		return
	}
	ending &= simd.Within(&b.since, uint32(now-phy.LongestBurst), uint32(phy.LongestBurst))
	for ending != 0 {
		since := b.since[simd.First(ending)]
		alike := ending & simd.Within(&b.since, since, 0)
		ending &^= alike
		b.bursts.add(entry[sim.Time]{now - sim.Time(uint32(now)-since), now, alike}, p.burstSpan)
	}
}

// KeepFrames implements phy.Radio.
func (r *Radio) KeepFrames(span sim.Time) {
	r.block.keepsFrames |= 1 << r.lane
	r.phy.frameSpan = max(r.phy.frameSpan, span)
}

// Frames implements phy.Radio.
func (r *Radio) Frames(t sim.Time) []phy.Detection {
	found := r.phy.detections[:0]
	for i := range r.former {
		if s := &r.former[i]; s.until >= t {
			found = s.appendFrames(found, t, s.lane)
		}
	}
	r.phy.detections = r.block.appendFrames(found, t, r.lane)
	return r.phy.detections
}

func (h *rxHistory) appendFrames(found []phy.Detection, t sim.Time, lane int) []phy.Detection {
	entries := h.frames.since(t)
	prefetch.Slice(entries[:min(len(entries), 128)])
	// Whether the radio heard a frame cannot be predicted, so each is written, and kept or not without a branch.
	n := len(found)
	found = slices.Grow(found, len(entries))[:n+len(entries)]
	lane &= simd.Lanes - 1
	for i := range entries {
		e, d := &entries[i], &found[n]
		decoded := e.about.decoded >> lane & 1
		d.End, d.Tag, d.Header = e.end, e.about.tag&-uint32(decoded), [2]any{nil, e.about.header}[decoded]
		d.Decoded, d.Collision = decoded != 0, simd.Has(e.about.overlapped, lane)
		n += int(e.lanes >> lane & 1)
	}
	return found[:n]
}
