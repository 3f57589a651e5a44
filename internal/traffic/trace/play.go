package trace

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// sampleOpener starts a pass over a file.
type sampleOpener func(Options) (sampleReader, error)

// openSamples surveys FCD, GPX or a table, then sets up the stages that turn it into
// snapshots: skipper, sorter, grouper, resampler or gapFiller, and player.
func openSamples(ctx context.Context, path string, o Options, source sampleOpener) (Source, error) {
	v, open, err := surveyInOrder(ctx, path, o, source)
	if wrong, ok := errors.AsType[wrongTimeUnit](err); ok {
		o.TimeUnit = wrong.unit
		if v, open, err = surveyInOrder(ctx, path, o, source); err == nil {
			v.notes = append(v.notes, wrong.Error())
		}
	}
	if _, ok := errors.AsType[badRow](err); ok && !o.SkipBadRows && (v == nil || !v.ordered) {
		return nil, fmt.Errorf("%w; to leave out and count such rows, set mobility.skip_bad_rows", err)
	} else if err != nil {
		return nil, err
	}
	in, err := open()
	if err != nil {
		return nil, err
	}
	g := newGrouper(ctx, path, in)
	g.plane, g.marks, g.repair = v.plane, v.marks, v.repair
	if o.AsInNS2 && g.origin != 0 {
		v.notes = append(v.notes, fmt.Sprintf("its first time, %g s, is taken as ns-2's time 0; a movement file keeps ns-2's clock", g.origin.Seconds()))
	}
	p := &player{Closer: in, findJumps: v.fromSUMO && v.speeds, findStale: !v.ours, now: &frame{}, next: &frame{}}
	p.in, p.info = v.plan(g, o)
	for _, note := range v.notes {
		o.Warn(path + ": " + note)
	}
	p.err = p.in.fill(p.next)
	return p, nil
}

// surveyInOrder also returns the way to read the samples again as it did.
func surveyInOrder(ctx context.Context, path string, o Options, source sampleOpener) (v *survey, open func() (sampleReader, error), err error) {
	open = func() (sampleReader, error) { return source(o) }
	if o.SkipBadRows {
		if open, err = skipBadRows(ctx, path, o, open); err != nil {
			return nil, nil, err
		}
	}
	v, err = takeSurvey(ctx, path, o, open)
	if errors.Is(err, errBackwards) && !v.ordered {
		unsorted := open
		open = func() (sampleReader, error) { return sortSamples(ctx, path, unsorted, o.Sort), nil }
		v, err = takeSurvey(ctx, path, o, open)
	}
	return v, open, err
}

// plan chooses how gaps between the samples of a node are read.
func (v *survey) plan(g *grouper, o Options) (frameReader, traffic.Info) {
	var info traffic.Info
	if v.whole {
		info.Duration = v.end
	}
	if v.frames == 1 {
		info.Standing, info.Endless = true, true
	}
	if v.plane != nil {
		info.Map = v.plane.emptyMap
	}
	usual, maxGap := v.usualInterval(), o.MaxGap
	if maxGap == 0 {
		maxGap = max(10*usual, 10*time.Second)
	}
	guessed := o.MaxGap == 0 && !v.stepped
	const advice = "; set mobility.max_gap to the longest gap that it should drive through"
	if o.MaxGap != 0 || !v.inStep() {
		if guessed && v.longestGap > maxGap {
			v.notes = append(v.notes, fmt.Sprintf("a node is absent during a gap of over %v between its samples%s", maxGap, advice))
		}
		return &resampler{in: g, maxGap: max(maxGap, o.MinStep), minStep: o.MinStep, linger: min(usual, maxGap), end: v.end, latest: map[string]*fix{}}, info
	}
	if v.shortest == v.longest {
		info.Step = v.shortest
	}
	filling := !v.everyStep && !v.emptySteps && v.longest >= 2*usual
	if guessed && (v.skips > 0 || filling && v.longestGap > maxGap) {
		v.notes = append(v.notes, fmt.Sprintf("a node is absent while it is missing from a step, or has no sample for over %v%s", maxGap, advice))
	}
	if !filling {
		return g, info
	}
	return &gapFiller{in: g, step: usual, maxGap: maxGap}, info
}

// gapFiller puts back the steps without nodes that a table has no row for. It adds
// one to each gap, so that those who left do not stand until the next arrival.
type gapFiller struct {
	in           frameReader
	step, maxGap sim.Time
	ahead        frame
	err          error // in place of ahead
	begun        bool
	emptyAt      sim.Time // the step to add next, or 0
}

func (g *gapFiller) fill(f *frame) error {
	if !g.begun {
		g.begun, g.err = true, g.in.fill(&g.ahead)
	}
	if g.emptyAt != 0 {
		f.reset(g.emptyAt)
		g.emptyAt = 0
		return nil
	}
	if g.err != nil {
		return g.err
	}
	*f, g.ahead = g.ahead, *f
	g.err = g.in.fill(&g.ahead)
	if gap := g.ahead.time - f.time; g.err == nil && gap >= 2*g.step {
		stays := func(s sample) bool { _, ok := g.ahead.index[s.ID]; return ok }
		if gap > g.maxGap || !slices.ContainsFunc(f.samples, stays) {
			g.emptyAt = f.time + g.step
		}
	}
	return nil
}

// Teleported reports whether a node went further between two samples than its
// speeds can explain. FCD does not mark SUMO's teleports. The margin covers lane
// changes, parking, and a stop and a start between samples that are far apart.
func Teleported(way, speedBefore, speedAfter float64, between sim.Time) bool {
	t := between.Seconds()
	driven := float64(max(speedBefore, speedAfter) * t)
	switch {
	case speedAfter-speedBefore > 1+float64(8*t): // SUMO puts a vehicle back at full speed
		return way > driven+5
	case speedBefore < 0.1: // and takes it out of a jam
		return way > driven+8+float64(2*t*t)
	}
	return way > float64(2*driven)+20+float64(20*t*t)
}

// player turns frames into snapshots. It looks one frame ahead, to find jumps and
// the speeds and headings that the file lacks.
type player struct {
	io.Closer
	in        frameReader
	info      traffic.Info
	findJumps bool
	findStale bool // a speed that a logger repeats after its node has stopped
	now, next *frame
	err       error    // in place of next
	arrivals  []motion // how each node of next got there
	out       traffic.Snapshot
}

// creeping is a speed, in m/s, that rounded positions can hide. Keeping it lets FCD replay as SUMO ran.
const creeping = 0.1

type motion struct {
	speed, heading float64
	present        bool     // in the frame before
	stood          sim.Time // since its position last changed
}

func (p *player) Info() traffic.Info { return p.info }

func (p *player) Next() (*traffic.Snapshot, error) {
	if p.err != nil {
		return nil, p.err
	}
	p.now, p.next = p.next, p.now
	p.err = p.in.fill(p.next)
	if p.err != nil {
		p.next.reset(0)
	}
	arrived := p.arrivals
	p.arrivals = make([]motion, len(p.next.samples))
	p.out = traffic.Snapshot{Time: p.now.time, Nodes: p.out.Nodes[:0]}
	for i := range p.now.samples {
		n := p.now.samples[i].Node
		var m motion
		if i < len(arrived) {
			m = arrived[i]
		}
		n.Jumped = n.Jumped && m.present
		hasStood := m.stood > traffic.ShortStep
		if j, ok := p.next.index[n.ID]; ok {
			m = p.travel(&n, &p.next.samples[j], m)
			p.arrivals[j] = m
		}
		if p.findStale && hasStood && m.stood > 0 && n.Speed > creeping {
			n.Speed = 0
		}
		n.Speed, n.Heading = orElse(n.Speed, m.speed), orElse(n.Heading, m.heading)
		p.out.Nodes = append(p.out.Nodes, n)
	}
	return &p.out, nil
}

// travel returns the motion from a node to its next sample, given that before it.
func (p *player) travel(from *traffic.Node, to *sample, m motion) motion {
	way, between := to.Pos.Sub(from.Pos), p.next.time-p.now.time
	length := way.Length()
	if p.findJumps && !to.jumpStated {
		to.Jumped = Teleported(length, from.Speed, to.Speed, between) // never if a speed is unknown
	}
	m.stood += between
	if length > 0 {
		m.stood = 0
	}
	m.present, m.heading = true, orElse(from.Heading, m.heading)
	if !to.Jumped {
		m.speed = min(length/between.Seconds(), limits.Speed)
		if length > 0 && math.IsNaN(from.Heading+to.Heading) {
			m.heading = way.Heading()
		}
	}
	return m
}
