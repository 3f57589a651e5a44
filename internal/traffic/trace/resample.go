package trace

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// fix is a sample in a node's chain of them.
type fix struct {
	sample
	next  *fix // nil if there is none within maxGap
	first bool
}

// resampler makes frames of nodes that have sample times of their own. There is a
// frame at each sample's time, in which the other nodes are interpolated.
type resampler struct {
	in      *grouper
	maxGap  sim.Time // a longer gap is an absence
	minStep sim.Time // frames are no closer than this
	linger  sim.Time // the longest that a node stays after its last sample
	end     sim.Time

	read    frame
	drained bool
	latest  map[string]*fix
	coming  []*fix // read and not yet reached; one without an ID is an empty step
	live    []*fix // for each node, the last that was reached
	now     sim.Time
	leaving bool // a live node has no next fix
}

// readPast reads until a frame after t is in.
func (r *resampler) readPast(t sim.Time) error {
	for !r.drained && r.read.time <= t {
		if err := r.in.fill(&r.read); errors.Is(err, io.EOF) {
			r.drained = true
			break
		} else if err != nil {
			return err
		}
		if len(r.coming) > 4*limits.Nodes {
			return r.in.errorAt(r.read.line, "over %d samples fall within %v; set a shorter mobility.max_gap", 4*limits.Nodes, r.maxGap)
		}
		if len(r.read.samples) == 0 {
			r.coming = append(r.coming, &fix{sample: sample{time: r.read.time}})
		}
		for _, s := range r.read.samples {
			f := &fix{sample: s, first: true}
			if was := r.latest[s.ID]; was != nil && s.time-was.time <= r.maxGap {
				was.next, f.first = f, false
			}
			r.latest[s.ID], r.coming = f, append(r.coming, f)
		}
	}
	return nil
}

func (r *resampler) fill(out *frame) error {
	begun := r.read.index != nil
	if err := r.readPast(r.now); err != nil {
		return err
	}
	if len(r.coming) == 0 {
		return io.EOF
	}
	if begun {
		t := r.coming[0].time
		if r.leaving {
			t = min(t, r.now+r.linger)
		}
		if t <= r.end && r.now < r.end {
			t = min(max(t, r.now+r.minStep), r.end)
		}
		r.now = t
	}
	if err := r.readPast(r.now + r.maxGap); err != nil {
		return err
	}
	r.live = slices.DeleteFunc(r.live, func(f *fix) bool {
		if f.next == nil && r.latest[f.ID] == f {
			delete(r.latest, f.ID)
		}
		return f.next == nil
	})
	staying := len(r.live)
	for ; len(r.coming) > 0 && r.coming[0].time <= r.now; r.coming[0], r.coming = nil, r.coming[1:] {
		if r.coming[0].first {
			r.live = append(r.live, r.coming[0])
		}
	}
	if len(r.live) > limits.Nodes {
		return r.in.errorAt(r.read.line, "more nodes at one time than the limit of %d", limits.Nodes)
	}
	out.reset(r.now)
	r.leaving = false
	for i, f := range r.live {
		jumped := i >= staying
		for f.next != nil && f.next.time <= r.now {
			f = f.next
			jumped = jumped || f.Jumped
		}
		s := f.at(r.now)
		if f.next != nil && f.next.time-f.time > traffic.ShortStep && (r.now > f.time || r.coming[0].time < f.next.time) {
			s.Speed = f.meanSpeed() // frames divide this way, and would hide how long it is
		}
		s.Jumped, s.jumpStated = jumped, s.jumpStated || jumped
		out.add(&s)
		r.live[i], r.leaving = f, r.leaving || f.next == nil
	}
	return nil
}

// meanSpeed returns the speed on the way to the next fix.
func (f *fix) meanSpeed() float64 {
	if f.next.Jumped {
		return 0
	}
	return min(f.next.Pos.Distance(f.Pos)/(f.next.time-f.time).Seconds(), limits.Speed)
}

// at returns the node at a time from its own to that of the next fix.
func (f *fix) at(t sim.Time) sample {
	s := f.sample
	if f.next != nil && !f.next.Jumped && t > f.time {
		part := float64(t-f.time) / float64(f.next.time-f.time)
		s.Pos = s.Pos.Add(f.next.Pos.Sub(s.Pos).Scale(part))
		s.Speed += float64(part * (f.next.Speed - s.Speed))
		s.Heading = math.Mod(s.Heading+float64(part*math.Remainder(f.next.Heading-s.Heading, 360))+360, 360)
	}
	return s
}
