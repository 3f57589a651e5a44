package sumoview

import (
	"cmp"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/traci"
)

// laneLinks is the variable of a lane that lists the links out of it.
const laneLinks traci.Variable = 0x33

// laneLink leads from a lane, over one inside a junction if the network has those.
type laneLink struct {
	from, via string
	turn      byte
}

func insideJunction(lane string) bool { return strings.HasPrefix(lane, ":") }

// findFeeders reads the links of all lanes, since SUMO cannot say which lead into one.
func (v *View) findFeeders() error {
	replies, err := v.sumo.Ask(traci.Get(traci.Lane, "", traci.IDs))
	if err != nil {
		return err
	}
	v.feeders = map[string][]laneLink{}
	for lanes := range slices.Chunk(slices.DeleteFunc(replies[0].Value.Strings(), insideJunction), 4096) {
		var questions []traci.Command
		for _, lane := range lanes {
			questions = append(questions, traci.Get(traci.Lane, lane, laneLinks))
		}
		if replies, err = v.sumo.Ask(questions...); err != nil {
			return err
		}
		for i, lane := range lanes {
			// After a count, each link has its lane, the one inside, three flags, its state, its turn and its length.
			for items := replies[i].Value.Items(); len(items) > 8; items = items[8:] {
				to, turn := items[1].Text(), cmp.Or(items[7].Text(), "?")
				v.feeders[to] = append(v.feeders[to], laneLink{lane, items[2].Text(), turn[0]})
			}
		}
	}
	return nil
}

// Ways implements app.Intersections.
func (v *View) Ways(id string, metres float64) (ways []app.Way, err error) {
	l := v.byID[id]
	if l == nil {
		return nil, nil
	}
	if v.feeders == nil {
		if err := v.findFeeders(); err != nil {
			return nil, err
		}
	}
	w, approaches := &walker{View: v, light: l}, map[string][]app.LanePoint{}
	for _, link := range l.links {
		if insideJunction(link.To) || insideJunction(link.From) { // a pedestrians' crossing
			continue
		}
		if approaches[link.From] == nil {
			approaches[link.From] = w.approach(link.From, metres)
		}
		way := app.Way{Link: link, Approach: approaches[link.From], Exit: w.line(link.To)}
		if i := slices.IndexFunc(v.feeders[link.To], func(f laneLink) bool { return f.from == link.From }); i >= 0 {
			way.Turn = v.feeders[link.To][i].turn
		}
		ways = append(ways, way)
	}
	return ways, w.err
}

// walker goes back along the roads that lead to a light. It keeps the first error.
type walker struct {
	*View
	light *light
	err   error
}

// line returns a lane's points, in the direction of travel.
func (w *walker) line(lane string) (line []app.LanePoint) {
	if w.err != nil || lane == "" {
		return nil
	}
	replies, err := w.sumo.Ask(traci.Get(traci.Lane, lane, traci.Shape), traci.Get(traci.Lane, lane, traci.Width))
	if err != nil {
		w.err = err
		return nil
	}
	for _, p := range points(replies[0].Value) {
		line = append(line, app.LanePoint{Point: p, Width: replies[1].Value.Float()})
	}
	return line
}

// approach returns the last metres before the end of a lane, from that end.
func (w *walker) approach(lane string, metres float64) (back []app.LanePoint) {
	passed := map[string]bool{}
	for line := w.line(lane); len(line) > 0; {
		for _, p := range slices.Backward(line) {
			if len(back) > 0 {
				last := back[len(back)-1]
				step := p.Distance(last.Point)
				if step > 0 && step >= metres {
					return append(back, app.LanePoint{Point: last.Add(p.Sub(last.Point).Scale(metres / step)), Width: p.Width})
				}
				metres -= step
			}
			back = append(back, p)
		}
		passed[lane] = true
		feeder, ok := w.feeder(lane, back[len(back)-1])
		if !ok || passed[feeder.from] {
			break
		}
		lane, line = feeder.from, append(w.line(feeder.from), w.line(feeder.via)...)
	}
	return back
}

// bends ranks the turns by which an approach may be continued.
var bends = map[byte]int{'s': 1, 'L': 2, 'R': 2, 'l': 3, 'r': 3}

// feeder returns the straightest link into a lane that starts at a point, and of those the shortest.
// A lane that begins at another stop line of the same light has none.
func (w *walker) feeder(lane string, start app.LanePoint) (best laneLink, ok bool) {
	if slices.ContainsFunc(w.light.links, func(l app.Link) bool { return l.To == lane }) {
		return best, false
	}
	var least float64
	for _, f := range w.feeders[lane] {
		line := w.line(f.from)
		if bends[f.turn] == 0 || len(line) == 0 {
			continue
		}
		gap := line[len(line)-1].Distance(start.Point)
		if !ok || cmp.Or(cmp.Compare(bends[f.turn], bends[best.turn]), cmp.Compare(gap, least)) < 0 {
			best, least, ok = f, gap, true
		}
	}
	return best, ok
}
