package trace

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

const never sim.Time = math.MaxInt64

// mover is a node of an ns-2 movement file, on its present leg.
type mover struct {
	id             string
	number, line   int
	from, to       sim.Point
	leaves         sim.Time
	arrives        sim.Time // to the microsecond, so that it meets a command that is meant for then
	speed, heading float64
	off, jumped    bool
	switched       bool    // it is turned on or off
	radio          bool    // by lines that switch its radio
	first          command // the earliest that moves or holds it
	moves          bool    // some command takes it elsewhere
	listed, shown  bool    // it is in ns2Player.live; it was in the last snapshot
}

func (m *mover) at(t sim.Time) sim.Point {
	if t >= m.arrives {
		return m.to
	}
	way := m.to.Sub(m.from)
	return m.from.Add(way.Scale(min(1, m.speed*(t-m.leaves).Seconds()/way.Length())))
}

// speedIn returns the speed from one snapshot to the next, which may come a little after the arrival.
func (m *mover) speedIn(from, to sim.Time) float64 {
	switch {
	case from >= m.arrives:
		return 0
	case m.arrives < to && to != never:
		return m.to.Distance(m.at(from)) / (to - from).Seconds()
	}
	return m.speed
}

// obey follows ns-2: a setdest starts from the point reached, and one with no
// speed stops the node.
func (m *mover) obey(c *command, waypoints bool) {
	here := m.at(c.time)
	m.from, m.to, m.leaves, m.arrives, m.speed = here, here, c.time, c.time, 0
	way := c.to.Sub(here)
	switch {
	case c.verb == setX:
		m.to.X = c.to.X
	case c.verb == setY:
		m.to.Y = c.to.Y
	case c.verb == jump, m.radio && m.off && c.speed > limits.Speed: // the second places a node before it is switched on
		m.to, m.jumped = c.to, true
	case waypoints:
		m.to, m.speed = c.to, c.speed
		if way.Length() > 0 {
			m.heading = way.Heading()
		}
		return
	case c.speed > 0 && way.Length() > 0:
		takes := min(way.Length()/c.speed, 2*limits.TraceSpan.Seconds())
		m.to, m.speed, m.heading = c.to, c.speed, way.Heading()
		m.arrives = max(c.time+1, (c.time + sim.Seconds(takes)).Round(time.Microsecond))
		return
	}
	m.jumped = m.jumped || m.to != here
}

// ns2Player gives a snapshot whenever a node turns, arrives, starts or stops, so
// that straight lines between snapshots are the nodes' ways.
type ns2Player struct {
	io.Closer
	ctx       context.Context
	path      string
	info      traffic.Info
	minStep   sim.Time
	waypoints bool
	plane     *plane // set if the file is in degrees
	movers    map[int]*mover
	live      []*mover
	switches  []command
	read      func(*command) error
	move      command // the next; at never if there is none
	err       error

	origin, last sim.Time // of the file's times
	bounded      bool     // the trace ends at last, not at the last arrival
	now, next    sim.Time // of the last snapshot, and of the one to come or never
	out          traffic.Snapshot
}

func (p *ns2Player) Info() traffic.Info { return p.info }

func (p *ns2Player) readMove() {
	for p.err == nil {
		p.err = p.read(&p.move)
		if p.err == nil && p.move.timed && p.move.verb < start {
			return
		}
	}
	p.move.time = never
}

// before returns the time of the next snapshot that a jump or a stop needs. A node
// stands from the snapshot before either, so a moving one needs that to be close.
func (p *ns2Player) before(c *command) sim.Time {
	if m := p.movers[c.node]; m != nil && m.arrives > p.now && c.time-p.now >= 2*p.minStep {
		return c.time - p.minStep
	}
	return c.time
}

// nextTime returns the time of the next snapshot, or never.
func (p *ns2Player) nextTime() sim.Time {
	if p.bounded && p.now >= p.last {
		return never
	}
	t := p.move.time
	if t != never && p.move.verb <= setY {
		t = p.before(&p.move)
	}
	for i := 0; i < len(p.switches) && p.switches[i].time-p.minStep < t; i++ {
		t = min(t, p.switches[i].time)
		if p.switches[i].verb == stop {
			t = min(t, p.before(&p.switches[i]))
		}
	}
	if p.now < p.last {
		t = min(t, p.last)
	}
	// An arrival just before a command shares its snapshot.
	latest := t - p.minStep
	for _, m := range p.live {
		if p.now < m.arrives && m.arrives <= latest {
			t = min(t, m.arrives)
		}
	}
	t = max(t, p.now+p.minStep)
	if p.bounded {
		return min(t, p.last)
	}
	return t
}

// obey gives a node the next move.
func (p *ns2Player) obey(m *mover) error {
	if p.plane != nil {
		if err := p.plane.projectMove(&p.move, m.at(p.move.time), p.waypoints); err != nil {
			return textfile.ErrorAt(p.path, p.move.line, "%w", err)
		}
	}
	m.obey(&p.move, p.waypoints)
	return nil
}

func (p *ns2Player) Next() (*traffic.Snapshot, error) {
	if err := p.ctx.Err(); err != nil {
		return nil, err
	}
	t := p.next
	for t != never && p.move.time <= t {
		if m := p.movers[p.move.node]; m != nil { // unless the file has changed
			if err := p.obey(m); err != nil {
				return nil, err
			}
		}
		p.readMove()
	}
	switch {
	case p.err != nil && !errors.Is(p.err, io.EOF):
		return nil, p.err
	case t == never:
		return nil, io.EOF
	case t-p.origin > limits.TraceSpan:
		return nil, sim.BadInput("%s: a node is so slow that it arrives past the limit of %.0f days; set a duration", p.path, limits.TraceSpan.Hours()/24)
	}
	p.now = t
	for ; len(p.switches) > 0 && p.switches[0].time <= t; p.switches = p.switches[1:] {
		m := p.movers[p.switches[0].node]
		m.off = p.switches[0].verb == stop
		if !m.off && !m.listed {
			m.listed, p.live = true, append(p.live, m)
		}
	}
	p.live = slices.DeleteFunc(p.live, func(m *mover) bool {
		m.listed, m.shown = !m.off, m.shown && !m.off
		return m.off
	})
	p.next = p.nextTime()
	p.out = traffic.Snapshot{Time: t - p.origin, Nodes: p.out.Nodes[:0]}
	for _, m := range p.live {
		n := traffic.Node{ID: m.id, Pos: m.at(t), Speed: min(m.speedIn(t, p.next), limits.Speed), Heading: m.heading, Jumped: m.jumped && m.shown}
		if p.waypoints { // the speed is that on the way here, and holds no longer
			n.Speed, m.speed = min(m.speed, limits.Speed), 0
		}
		m.jumped, m.shown = false, true
		p.out.Nodes = append(p.out.Nodes, n)
	}
	return &p.out, nil
}
