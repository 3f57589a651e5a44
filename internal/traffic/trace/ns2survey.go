package trace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

// ns2Survey is what a first pass over a movement file and its activity file finds.
// A node's first position may stand anywhere in the file.
type ns2Survey struct {
	movers      map[int]*mover
	switches    []command // start and stop
	ordered     bool      // the moves are in order of time
	first, last sim.Time  // of the timed commands; first > last if there are none
	ours        bool
	activity    bool    // some switch is an activity file's start or stop, so the trace ends with its last command
	fastest     float64 // of the stated speeds
	plane       *plane  // set if the positions are degrees
	spread              // of the first positions and the destinations
}

// activityPath returns the name that Write gives to the activity file of path.
func activityPath(path string) string {
	stem, zipped := strings.CutSuffix(path, ".gz")
	path = strings.TrimSuffix(stem, filepath.Ext(stem)) + ".activity.tcl"
	if zipped {
		return path + ".gz"
	}
	return path
}

// findActivity looks beside a movement file, also under the name that users of
// SUMO's exporter give.
func findActivity(path string) string {
	if hasBonnMotionName(path) {
		return "" // one beside it belongs to a file made from it
	}
	dir, name := filepath.Split(path)
	for _, p := range []string{activityPath(path), dir + strings.Replace(name, "mobility", "activity", 1)} {
		if _, err := os.Stat(p); err == nil && p != path {
			return p
		}
	}
	return ""
}

func scanCommands(ctx context.Context, path string, open commandOpener, each func(*ns2Reader, *command) error) (*ns2Reader, error) {
	r, err := open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var c command
	for err == nil {
		if err = cmp.Or(r.read(&c), ctx.Err()); err == nil {
			err = each(r, &c)
		}
	}
	if errors.Is(err, io.EOF) {
		return r, nil
	}
	return nil, err
}

func surveyNS2(ctx context.Context, path string, open commandOpener, o Options) (*ns2Survey, error) {
	v := &ns2Survey{movers: map[int]*mover{}, ordered: true, first: math.MaxInt64}
	r, err := scanCommands(ctx, path, open, v.addMove)
	if err != nil {
		return nil, err
	}
	v.ours = r.ours
	if v.ours {
		v.first, v.last = 0, max(v.last, r.end)
	}
	if len(v.movers) == 0 {
		return nil, sim.BadInput("%s: no node is given a position; if this is an activity file, name it as mobility.activity beside its movement file", path)
	}
	if o.Activity != "" {
		_, err := scanCommands(ctx, o.Activity, openCommands, func(r *ns2Reader, c *command) error {
			if c.verb != start && c.verb != stop {
				return r.Errorf("an activity file has only start and stop commands")
			}
			return v.addSwitch(r, c)
		})
		if err != nil {
			return nil, err
		}
	}
	for i, c := range v.switches {
		v.first, v.last = min(v.first, c.time), max(v.last, c.time)
		if o.AsInNS2 {
			v.switches[i].id = ""
		}
	}
	slices.SortStableFunc(v.switches, func(a, b command) int { return cmp.Compare(a.time, b.time) })
	err = v.checkMovers(path, cmp.Or(o.Activity, path))
	if err == nil && v.inDegrees(o) {
		err = v.project(ctx, path, open, o)
	}
	return v, err
}

func (v *ns2Survey) addMove(r *ns2Reader, c *command) error {
	if c.verb == start || c.verb == stop {
		return v.addSwitch(r, c)
	}
	m := v.movers[c.node]
	if m == nil {
		if len(v.movers) == limits.Nodes {
			return r.Errorf("more nodes than the limit of %d", limits.Nodes)
		}
		m = &mover{number: c.node, line: c.line, from: sim.Point{X: unknown, Y: unknown}}
		v.movers[c.node] = m
	}
	if c.timed {
		v.ordered = v.ordered && c.time >= v.last
		v.first, v.last = min(v.first, c.time), max(v.last, c.time)
	}
	if c.verb == setdest && c.speed > 0 && v.couldBeDegrees() {
		v.add(c.to)
	}
	if c.timed && (c.verb == setdest || c.time > 0) && (!m.first.timed || c.time < m.first.time) {
		m.first = *c
	}
	m.moves = m.moves || c.timed && (c.speed > 0 || c.verb != setdest && c.time > 0)
	if !c.derived {
		v.fastest = max(v.fastest, c.speed)
	}
	if c.verb > setY || c.time > 0 {
		return nil
	}
	axis, value := &m.from.X, c.to.X
	if c.verb == setY {
		axis, value = &m.from.Y, c.to.Y
	}
	if !c.timed && !math.IsNaN(*axis) && *axis != value {
		return r.Errorf("node %d is given a second first position", c.node)
	}
	*axis = value
	return nil
}

func (v *ns2Survey) addSwitch(r *ns2Reader, c *command) error {
	if len(v.switches) == 4*limits.Nodes {
		return r.Errorf("more starts and stops than the limit of %d", 4*limits.Nodes)
	}
	v.switches, v.activity = append(v.switches, *c), v.activity || !c.radio
	return nil
}

// checkMovers names the nodes, and refuses those that lack a position or share a name.
func (v *ns2Survey) checkMovers(path, activity string) error {
	named := map[string]int{}
	for _, c := range v.switches {
		m := v.movers[c.node]
		if m == nil {
			return textfile.ErrorAt(activity, c.line, "node %d is not in %s", c.node, path)
		}
		if m.id == "" {
			m.id = cmp.Or(c.id, strconv.Itoa(c.node))
			if other, ok := named[m.id]; ok {
				return textfile.ErrorAt(activity, c.line, "the id %q is repeated, for nodes %d and %d", m.id, other, c.node)
			}
			named[m.id], m.switched, m.radio = c.node, true, c.radio
			m.off = c.verb == start || c.radio && c.time == 0
		}
	}
	for _, m := range v.byNumber() {
		if math.IsNaN(m.from.X + m.from.Y) {
			return textfile.ErrorAt(path, m.line, "node %d has no first position; it needs set X_ and set Y_", m.number)
		}
		v.add(m.from)
		m.to = m.from
		if !m.switched {
			m.id = strconv.Itoa(m.number)
			if _, ok := named[m.id]; ok {
				return textfile.ErrorAt(path, m.line, "node %d is not in %s, where another node has the id %q", m.number, activity, m.id)
			}
		}
	}
	return nil
}

func (v *ns2Survey) byNumber() []*mover {
	return slices.SortedFunc(maps.Values(v.movers), func(a, b *mover) int { return cmp.Compare(a.number, b.number) })
}

func openMovements(ctx context.Context, path string, o Options, format Format) (Source, error) {
	open := commandOpener(openCommands)
	if format == bonnMotion {
		open = openBonnMotion
	}
	p := &ns2Player{ctx: ctx, path: path, minStep: max(o.MinStep, 1), waypoints: o.Waypoints, Closer: io.NopCloser(nil)}
	if o.Activity == "" {
		o.Activity = findActivity(path)
		if o.Activity != "" {
			p.info.Inputs = []string{o.Activity}
		}
	}
	v, err := surveyNS2(ctx, path, open, o)
	if err != nil {
		return nil, err
	}
	p.movers, p.switches, p.last = v.movers, v.switches, v.last
	if v.plane != nil {
		p.plane, p.info.Map = v.plane, v.plane.emptyMap
	}
	p.info.Numbers = make(map[string]int, len(v.movers))
	for _, m := range v.byNumber() {
		p.info.Numbers[m.id] = m.number
		if !m.off {
			m.listed, p.live = true, append(p.live, m)
		}
	}
	switch {
	case v.first > v.last:
		p.info.Standing, p.info.Endless = true, true
	case !v.activity && !v.ours: // the clock is the file's, and nodes stay
		p.last = max(v.last, o.Duration)
	default:
		if len(p.live) == 0 && !o.AsInNS2 {
			p.origin = v.first
		}
		p.info.Duration, p.bounded = v.last-p.origin, true
	}
	if p.last-p.origin > limits.TraceSpan {
		return nil, sim.BadInput("%s: lasts %.0f s, past the limit of %.0f days", path, (p.last - p.origin).Seconds(), limits.TraceSpan.Hours()/24)
	}
	for _, note := range v.notes(o, format, len(p.live)) {
		o.Warn(path + ": " + note)
	}
	if v.ordered {
		r, err := open(path)
		if err != nil {
			return nil, err
		}
		p.Closer, p.read = r, r.read
	} else {
		p.read = (&sorter[command]{
			key: func(c *command) sortKey { return c.sortKey },
			scan: func(keep func(*command)) error {
				_, err := scanCommands(ctx, path, open, func(_ *ns2Reader, c *command) error { keep(c); return nil })
				return err
			},
		}).read
	}
	p.next = p.origin
	p.readMove()
	return p, nil
}

// undeparted finds the nodes that would be off at first if there were an activity file. They wait
// in a pile, or begin as SUMO's exporter has them: late, and with a setdest to where they are.
func (v *ns2Survey) undeparted(format Format) []string {
	const advice = "; name the activity file that says when each departs as mobility.activity. SUMO's traceExporter.py writes it with --ns2activity-output"
	var waiting pile
	late := 0
	for _, m := range v.movers {
		if m.switched || !m.moves {
			continue
		}
		holds := m.first.verb == setdest && m.first.to == m.from
		if m.first.time > 0 || holds {
			waiting.add(m.from)
		}
		if m.first.time > 0 && holds {
			late++
		}
	}
	switch {
	case waiting.found() && format == bonnMotion:
		return []string{waiting.String() + "; this format cannot switch them off, but a table that lacks them until they depart can"}
	case waiting.found():
		return []string{waiting.String() + advice}
	case late > 1:
		return []string{fmt.Sprintf("%d nodes seem to depart later, but transmit from the start%s", late, advice)}
	}
	return nil
}

func (v *ns2Survey) notes(o Options, format Format, on int) (notes []string) {
	switch {
	case v.ours || o.Coordinates != "":
	case v.plane != nil:
		notes = append(notes, "x is read as the longitude and y as the latitude, since the speeds fit degrees and not metres; mobility.coordinates settles it")
	case v.degreesWarning() == nil:
	case v.longitudeFirst():
		notes = append(notes, "the positions look like longitude and latitude, but are read as metres; set mobility.coordinates to degrees or metres")
	default:
		notes = append(notes, "the positions look like latitude and longitude, but are read as metres; swap them and set mobility.coordinates to degrees, or set it to metres")
	}
	switch {
	case v.ours && len(v.switches) == 0:
		notes = append(notes, "its activity file is missing, so every node is on from start to end")
	case v.ours, o.AsInNS2 && !v.activity: // ns-2's own trace says who transmits
	case !v.activity:
		notes = append(notes, v.undeparted(format)...)
	case on > 0:
		notes = append(notes, fmt.Sprintf("%d nodes have no start command, and are on from the beginning", on))
	case v.switches[0].id != "" && !o.Waypoints:
		notes = append(notes, "files from SUMO's exporter lag behind SUMO when driven as ns-2 drives them; set mobility.waypoints for SUMO's own positions")
	}
	return notes
}
