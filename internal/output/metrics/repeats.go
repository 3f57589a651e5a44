package metrics

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Repeats gathers the frames of one broadcast, which counts as received wherever any of them was.
// Where none was, the first frame that was strong enough to detect gives the cause.
// The zero value is ready, and Conclude makes it ready again.
type Repeats struct {
	merged spatial.Columns[network.Outcomes]
	frames []repeat
}

// repeat is one frame of a broadcast.
type repeat struct {
	end   sim.Time
	first spatial.Columns[network.Outcomes] // the nodes that it was the first to reach, as Received
}

// Attempt records a frame of a broadcast that may be sent again. The caller must Conclude it.
//
// Most broadcasts are concluded right after their only frame. So a first frame is
// recorded as the whole message, and that is undone if anything else comes in between.
func (r *Recorder) Attempt(present *spatial.View, report *network.Report, origin *Origin, m *Repeats) {
	r.reopen()
	if len(m.frames) == 0 {
		r.Frame(present, report, origin)
		r.presumed = m
		return
	}
	r.Frame(present, report, nil)
	r.mergeLast(m)
}

// reopen takes the message out of the last record, if it was only presumed to be complete.
func (r *Recorder) reopen() {
	if m := r.presumed; m != nil {
		r.presumed, r.batch.records[len(r.batch.records)-1].Origin = nil, Origin{}
		r.mergeLast(m)
	}
}

// mergeLast adds the frame of the last record to a broadcast.
func (r *Recorder) mergeLast(m *Repeats) {
	last := &r.batch.records[len(r.batch.records)-1]
	m.frames = slices.Grow(m.frames, 1)[:len(m.frames)+1]
	frame := &m.frames[len(m.frames)-1]
	frame.end = last.end
	frame.first.Reset()
	m.follow(last.present.Layout)
	for _, h := range r.batch.receptions[last.receptions[0]:] {
		sum := m.merged.At(h.Index)
		first, unset := h.State[network.Received]&^sum[network.Received], ^sum.Any()
		for outcome := range sum {
			sum[outcome] = (sum[outcome] | h.State[outcome]&unset) &^ first
		}
		sum[network.Received] |= first
		if first != 0 {
			frame.first.At(h.Index)[network.Received] = first
		}
	}
}

// Conclude counts a broadcast after its last Attempt.
func (r *Recorder) Conclude(present *spatial.View, sender *spatial.Node, origin *Origin, m *Repeats) {
	if r.presumed == m {
		r.presumed = nil
		return
	}
	r.makeRoom()
	m.follow(present.Layout)
	b := r.batch
	rec := record{
		Origin: *origin, kind: repeated, present: present, sender: sender, senderIndex: int32(sender.Index),
		end: m.frames[0].end, receptions: b.keep(m.merged.Blocks),
	}
	rec.later[0] = int32(len(b.later))
	for _, f := range m.frames[1:] {
		b.later = append(b.later, laterFrame{f.end, b.keep(f.first.Blocks)})
	}
	rec.later[1] = int32(len(b.later))
	b.records = append(b.records, rec)
	m.merged.Reset()
	m.frames = m.frames[:0]
}

// follow brings what is known of the broadcast to a layout.
func (m *Repeats) follow(layout *spatial.Layout) {
	renumbering := spatial.Renumbering[network.Outcomes]{Held: (*network.Outcomes).Any}
	m.merged.Follow(layout, &renumbering)
	for i := range m.frames {
		m.frames[i].first.Follow(layout, &renumbering)
	}
}
