package metrics

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Repeats gathers the frames of one broadcast, which counts as received wherever any of them was.
// Where none was, the first frame that was strong enough to detect gives the cause.
// The zero value is ready, and Conclude makes it ready again.
type Repeats struct {
	layout *spatial.Layout
	merged []heard
	frames []repeat
}

// repeat is one frame of a broadcast.
type repeat struct {
	end   sim.Time
	first []heard // the nodes that it was the first to reach, as Received
}

// Attempt records a frame of a broadcast that may be sent again. The caller must Conclude it.
//
// Most broadcasts are concluded right after their only frame. So a first frame is
// recorded as the whole message, and that is undone if anything else comes in between.
func (r *Recorder) Attempt(present *spatial.View, report *network.Report, born *Birth, m *Repeats) {
	if r.reopen(); len(m.frames) == 0 {
		r.Frame(present, report, born)
		r.presumed = m
		return
	}
	r.Frame(present, report, nil)
	r.mergeLast(m)
}

// reopen takes the message out of the last record, if it was only presumed to be complete.
func (r *Recorder) reopen() {
	if m := r.presumed; m != nil {
		r.presumed, r.batch.records[len(r.batch.records)-1].Birth = nil, Birth{}
		r.mergeLast(m)
	}
}

// mergeLast adds the frame of the last record to a broadcast.
func (r *Recorder) mergeLast(m *Repeats) {
	last := &r.batch.records[len(r.batch.records)-1]
	m.follow(last.present.Layout)
	m.frames = slices.Grow(m.frames, 1)[:len(m.frames)+1]
	frame := &m.frames[len(m.frames)-1]
	frame.end, frame.first = last.end, frame.first[:0]
	for _, h := range r.batch.heard[last.heard[0]:] {
		sum := heardIn(&m.merged, h.block)
		first, unset := h.Fates[network.Received]&^sum[network.Received], ^sum.Any()
		for fate := range sum {
			sum[fate] = (sum[fate] | h.Fates[fate]&unset) &^ first
		}
		if sum[network.Received] |= first; first != 0 {
			frame.first = append(frame.first, heard{h.block, network.Fates{network.Received: first}})
		}
	}
}

// Conclude counts a broadcast after its last Attempt.
func (r *Recorder) Conclude(present *spatial.View, sender *spatial.Node, born *Birth, m *Repeats) {
	if r.presumed == m {
		r.presumed = nil
		return
	}
	r.makeRoom()
	m.follow(present.Layout)
	b := r.batch
	rec := record{
		Birth: *born, kind: repeated, present: present, sender: sender, senderIndex: int32(sender.Index),
		end: m.frames[0].end, heard: b.keep(m.merged),
	}
	rec.later[0] = int32(len(b.later))
	for _, f := range m.frames[1:] {
		b.later = append(b.later, laterFrame{f.end, b.keep(f.first)})
	}
	rec.later[1] = int32(len(b.later))
	b.records = append(b.records, rec)
	m.layout, m.merged, m.frames = nil, m.merged[:0], m.frames[:0]
}

// follow brings what is known of the broadcast to a layout.
func (m *Repeats) follow(layout *spatial.Layout) {
	if m.layout != nil && m.layout != layout {
		m.merged = moveHeard(m.merged, m.layout, layout)
		for i := range m.frames {
			m.frames[i].first = moveHeard(m.frames[i].first, m.layout, layout)
		}
	}
	m.layout = layout
}

func moveHeard(old []heard, from, to *spatial.Layout) (moved []heard) {
	for _, h := range old {
		for fate, set := range h.Fates {
			for lane := range simd.Each(set) {
				if index := from.Follow(h.block*simd.Lanes+lane, to); index >= 0 {
					block, lane := simd.Split(index)
					heardIn(&moved, block)[fate] |= 1 << lane
				}
			}
		}
	}
	return moved
}

// heardIn returns a list's fates in a block, and adds them if it has none.
func heardIn(list *[]heard, block int) *network.Fates {
	for i := range *list {
		if h := &(*list)[i]; h.block == block {
			return &h.Fates
		}
	}
	*list = append(*list, heard{block: block})
	return &(*list)[len(*list)-1].Fates
}
