package trace

import (
	"bufio"
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// writeNS2 makes a movement file and its activity file. ns-2 refuses a destination
// on or outside the edge of a topography that begins at 0, so the extent must be
// known first: the mobility is recorded, then read back.
func writeNS2(ctx context.Context, source Source, out Output, moves, activity *draft, done *Written) error {
	scratch, err := newDraft(moves.file.Name(), true)
	if err != nil {
		return err
	}
	defer scratch.discard()
	recorder, err := newRecordingWriter(scratch.Writer, traffic.Info{})
	if err != nil {
		return err
	}
	measured := &extent{encoder: recorder, numbers: map[string]int{}}
	if err := feed(ctx, source, out, measured, done); err != nil {
		return err
	}
	if err := scratch.flush(); err != nil {
		return err
	}
	replay, err := openRecording(ctx, scratch.file.Name())
	if err != nil {
		return err
	}
	defer replay.Close()
	return feed(ctx, replay, Output{}, newNS2Writer(moves.Writer, activity.Writer, measured, done.Duration), &Written{})
}

// extent numbers the nodes that pass through it, and finds where they go.
type extent struct {
	encoder
	spread
	numbers map[string]int
	firsts  []sim.Point // by number
}

func (e *extent) write(s *traffic.Snapshot) error {
	for _, n := range s.Nodes {
		e.add(n.Pos)
		if _, ok := e.numbers[n.ID]; !ok {
			e.numbers[n.ID], e.firsts = len(e.firsts), append(e.firsts, n.Pos)
		}
	}
	return e.encoder.write(s)
}

// ns2Writer aims each node at its next sample with the speed that gets it there on
// time. SUMO's exporter aims at the present one, and so lags by a step.
type ns2Writer struct {
	moves, activity *bufio.Writer
	numbers         map[string]int
	shift           sim.Point
	places          []sim.Point // by number, as written
	seen            []int       // by number, the last snapshot that had it, from 1
	snapshots       int
	time            sim.Time
	before          []string
}

func newNS2Writer(moves, activity *bufio.Writer, e *extent, end sim.Time) encoder {
	inside := func(least float64) float64 {
		if least >= 1e-6 {
			return 0
		}
		return 1 - math.Floor(least)
	}
	w := &ns2Writer{
		moves: moves, activity: activity, numbers: e.numbers, places: e.firsts, seen: make([]int, len(e.firsts)),
		shift: sim.Point{X: inside(e.box.Min.X), Y: inside(e.box.Min.Y)},
	}
	size := e.box.Max.Add(w.shift)
	fmt.Fprintf(moves, ns2Header+"\n", w.shift.X, w.shift.Y, formatSeconds(end))
	fmt.Fprintf(moves, "# %d nodes, on a topography of %.0f by %.0f m\n", len(e.firsts), math.Ceil(size.X)+1, math.Ceil(size.Y)+1)
	for i, p := range e.firsts {
		w.places[i] = micrometres(p.Add(w.shift))
		fmt.Fprintf(moves, "$node_(%d) set X_ %s\n$node_(%[1]d) set Y_ %[3]s\n$node_(%[1]d) set Z_ 0\n", i, appendFloat(nil, w.places[i].X), appendFloat(nil, w.places[i].Y))
	}
	return w
}

func (w *ns2Writer) write(s *traffic.Snapshot) error {
	w.snapshots++
	step := s.Time - w.time
	// Both simulators mishandle a timed "set X_", so a jump is a dash just before its time.
	lead := min(jumpLead, step/2)
	var jumps []traffic.Node
	var arrivals []string
	from := formatSeconds(w.time)
	for _, n := range s.Nodes {
		number := w.numbers[n.ID]
		stayed := w.snapshots > 1 && w.seen[number] == w.snapshots-1
		w.seen[number] = w.snapshots
		if !stayed {
			arrivals = append(arrivals, n.ID)
		}
		if stayed && !n.Jumped {
			w.setdest(from, n, step, "")
		} else {
			jumps = append(jumps, n)
		}
	}
	for _, n := range jumps {
		w.setdest(formatSeconds(s.Time-lead), n, max(lead/2, 1), " ;# "+jumpComment+formatSeconds(s.Time))
	}
	for _, id := range w.before {
		if w.seen[w.numbers[id]] != w.snapshots {
			w.turn(s.Time, id, "stop")
		}
	}
	for _, id := range arrivals {
		w.turn(s.Time, id, "start")
	}
	w.time, w.before = s.Time, w.before[:0]
	for _, n := range s.Nodes {
		w.before = append(w.before, n.ID)
	}
	_, err := w.moves.Write(nil) // gives the error of any earlier write
	return err
}

func (w *ns2Writer) setdest(at string, n traffic.Node, takes sim.Time, comment string) {
	number, to := w.numbers[n.ID], micrometres(n.Pos.Add(w.shift))
	if way := to.Distance(w.places[number]); way > 0 {
		fmt.Fprintf(w.moves, "$ns_ at %s \"$node_(%d) setdest %s %s %s\"%s\n",
			at, number, appendFloat(nil, to.X), appendFloat(nil, to.Y), strconv.FormatFloat(way/takes.Seconds(), 'g', 12, 64), comment)
		w.places[number] = to
	}
}

// turn writes a line of the activity file. An id that could end its comment is quoted.
func (w *ns2Writer) turn(t sim.Time, id, verb string) {
	text := strconv.Quote(id)
	if text[1:len(text)-1] == id && strings.TrimSpace(id) == id {
		text = id
	}
	fmt.Fprintf(w.activity, "$ns_ at %s \"$g(%d) %s\"; # %s%s\n", formatSeconds(t), w.numbers[id], verb, idComment, text)
}

func (w *ns2Writer) finish() error { return nil }
