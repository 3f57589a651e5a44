package ns2trace

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/output/flows"
	"github.com/v2xbridge/v2xbridge/internal/output/metrics"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Options say what to measure.
type Options struct {
	Layer    string          // one of Layers, or "" for the first that sent anything
	Mobility mobility.Source // whose ids are the nodes' numbers; nil to use the trace's positions
	Metrics  metrics.Settings
	Flows    *flows.Meter // unless nil, takes the flows in place of the results
}

// Measure counts the packets of one layer. Broadcasts get the metrics of a run.
func (t *Trace) Measure(ctx context.Context, o Options) (*results.Run, error) {
	if o.Layer == "" {
		first := slices.IndexFunc(Layers, t.traces)
		o.Layer = Layers[max(0, first)]
	}
	l := t.layers[o.Layer]
	if l == nil || !t.traces(o.Layer) {
		return nil, sim.BadInput("%s: no packet is sent at the layer %q; the layers are %s", t.name, o.Layer, strings.Join(Layers, ", "))
	}
	run := &results.Run{Summary: results.Summary{Status: results.Complete}}
	note := func(format string, args ...any) {
		run.Summary.Notes = append(run.Summary.Notes, fmt.Sprintf(format, args...))
	}
	note("packets are counted at the layer %s", o.Layer)
	if t.foreign > 0 {
		note("%d lines that are not about wireless nodes were left out", t.foreign)
	}
	if broadcasts := slices.DeleteFunc(slices.Clone(l.packets), func(p *packet) bool { return p.unicast }); len(broadcasts) > 0 {
		if err := t.measureBroadcasts(ctx, broadcasts, o, run, note); err != nil {
			return nil, err
		}
	}
	s := &run.Summary
	s.Set("simulated_s", t.end.Seconds())
	s.Set("nodes", float64(len(t.tracks)))
	s.Set("frames_sent", float64(len(l.packets)))
	s.Set("frames_received", float64(l.received))
	t.measureUnicasts(l, s, note)
	t.measureFlows(o, run, note)

	events := run.AddTable("events", "layer", "event", "packet_type", "reason", "count")
	for _, k := range slices.SortedFunc(maps.Keys(t.tallies), func(a, b tally) int {
		return cmp.Or(cmp.Compare(a.layer, b.layer), cmp.Compare(a.event, b.event), cmp.Compare(a.kind, b.kind), cmp.Compare(a.reason, b.reason))
	}) {
		events.Add(k.layer, k.event, k.kind, k.reason, t.tallies[k])
	}
	return run, nil
}

func (t *Trace) measureUnicasts(l *layer, s *results.Summary, note func(string, ...any)) {
	blind := l.name == "RTR" && !t.routersGetLastHops && t.lastHopWitness() == ""
	var sent, delivered, seconds, unseen float64
	for _, p := range l.packets {
		switch {
		case !p.unicast, p.journey != nil && t.isWired(p.journey.destination):
		case blind && p.lastHop:
			unseen++
		case len(p.outcomes) > 0:
			delivered++
			seconds += (p.first - p.sent).Seconds()
			fallthrough
		default:
			sent++
		}
	}
	if unseen > 0 {
		note("%.0f last hops of data are left out, since only the lines of AGT or MAC would show their arrival", unseen)
	}
	if sent > 0 {
		s.Set("unicast_sent", sent)
		s.Set("unicast_delivered", delivered)
		s.Set("unicast_delivery_ratio", delivered/sent)
		s.Set("unicast_latency_mean_ms", 1000*seconds/delivered)
	}
}

func (t *Trace) measureBroadcasts(ctx context.Context, packets []*packet, o Options, run *results.Run, note func(string, ...any)) error {
	r := &replay{nodes: map[string]*mover{}, recorder: metrics.NewRecorder([]metrics.Selection{{Settings: o.Metrics}}, nil, nil, false)}
	r.world = spatial.New(&r.clock)
	unplaced := 0
	if o.Mobility != nil {
		r.courses, r.tracks = coursesOf(o.Mobility), t.tracks
	} else {
		for _, track := range t.tracks {
			if len(track) == 0 {
				unplaced++
			}
		}
		tracks := maps.Clone(t.tracks)
		if unplaced > 0 { // all stand at one spot, so that every other node is expected to receive
			for n := range tracks {
				tracks[n] = nil
			}
		}
		r.courses = coursesAlong(tracks)
		note("only nodes that appear in the trace count as receivers; give --mobility to count all")
	}
	if err := r.play(ctx, packets); err != nil {
		return err
	}
	if r.strangers == len(packets) {
		return sim.BadInput("%s: the mobility has none of its senders; give the movement file that ns-2 ran, or a mobility whose ids are its node numbers", t.name)
	}
	if r.strangers > 0 {
		note("%d broadcasts were left out, since the mobility lacks their senders at the time", r.strangers)
	}
	if part := r.misplaced(); part > 0.2 {
		note("the mobility does not seem to be this run's: for %.0f %% of the broadcasts, the trace has the sender over %d m from where it does", 100*part, tolerance)
	}
	r.recorder.Close(run)

	// A trace says nothing of the carrier, and of undetected frames.
	tables, figures := []string{"load_map"}, []string{"channel_busy_ratio", "frames_observed_per_period"}
	if unplaced > 0 {
		note("the trace has no position for %d of its %d nodes, so nothing is given by distance; give --mobility", unplaced, len(t.tracks))
		tables, figures = append(tables, "pdr", "age", "arrival"), append(figures, "age_within_100m_ms", "arrival_95_range_m", "arrival_99_range_m")
	} else {
		note("a loss with no drop line counts as too weak, and every collision as interference from a sensed sender")
	}
	run.Tables = slices.DeleteFunc(run.Tables, func(t *results.Table) bool { return slices.Contains(tables, t.Name) })
	maps.DeleteFunc(run.Summary.Metrics, func(name string, _ float64) bool { return slices.Contains(figures, name) })
	if timeline := run.Table("timeline"); timeline != nil {
		busy := slices.Index(timeline.Columns, "channel_busy_ratio")
		for _, row := range timeline.Rows {
			row[busy] = math.NaN()
		}
	}
	return nil
}

// step is the time between two placings of the nodes.
const step = 100 * time.Millisecond

// replay gives the broadcasts to the metrics, as a network would have.
type replay struct {
	clock     sim.Clock
	world     *spatial.World
	recorder  *metrics.Recorder
	courses   courses
	nodes     map[string]*mover
	live      []*mover
	strangers int

	tracks  map[int64]track // the trace's own positions, to check a mobility by
	offsets []sim.Point     // from the first senders to where the trace has them
}

// tolerance is how many metres a mobility may be off. SUMO's exporter lags by a step.
const tolerance = 40

// misplaced returns the part of the senders that the trace puts elsewhere, beyond a
// shift of the whole topography.
func (r *replay) misplaced() float64 {
	if len(r.offsets) == 0 {
		return 0
	}
	var xs, ys []float64
	for _, offset := range r.offsets {
		xs, ys = append(xs, offset.X), append(ys, offset.Y)
	}
	slices.Sort(xs)
	slices.Sort(ys)
	shift, count := sim.Point{X: xs[len(xs)/2], Y: ys[len(ys)/2]}, 0.0
	for _, offset := range r.offsets {
		if offset.Distance(shift) > tolerance {
			count++
		}
	}
	return count / float64(len(r.offsets))
}

type mover struct {
	spatial.Node
	travel float64 // up to Since
}

func (r *replay) play(ctx context.Context, packets []*packet) error {
	sampled := packets[0].sent.Truncate(step)
	for len(packets) > 0 {
		start := packets[0].sent.Truncate(step)
		if err := cmp.Or(ctx.Err(), r.place(start)); err != nil {
			return err
		}
		for ; len(packets) > 0 && packets[0].sent < start+step; packets = packets[1:] {
			r.record(packets[0])
		}
		r.clock.RunUntil(start + step)
		load := metrics.Load{View: r.world.View(), From: sampled, To: start + step}
		for _, m := range r.live {
			load.Nodes = append(load.Nodes, metrics.NodeLoad{Index: m.Index, Live: load.To - sampled})
		}
		r.recorder.Sample(load, nil)
		sampled = load.To
	}
	return nil
}

func (r *replay) place(start sim.Time) error {
	courses, err := r.courses(start, start+step)
	if err != nil {
		return err
	}
	r.clock.RunUntil(start)
	before := r.live
	r.live = nil
	for _, c := range courses {
		m := r.nodes[c.id]
		if m == nil {
			m = &mover{Node: spatial.Node{ID: c.id, State: mobility.Node{ID: c.id, Pos: c.from}}}
			r.nodes[c.id] = m
			r.world.Add(&m.Node)
		}
		m.travel += c.from.Distance(m.State.Pos)
		m.State.Pos, m.Since, m.Velocity = c.from, start, c.to.Sub(c.from).Scale(1/step.Seconds())
		r.live = append(r.live, m)
	}
	for _, m := range before {
		if m.Since != start {
			delete(r.nodes, m.ID)
			r.world.Remove(&m.Node)
		}
	}
	r.world.Arrange(start + step)
	return nil
}

func (r *replay) record(p *packet) {
	sender := r.nodes[strconv.FormatInt(p.sender, 10)]
	if sender == nil {
		r.strangers++
		return
	}
	r.clock.RunUntil(p.sent)
	if own := r.tracks[p.sender]; len(own) > 0 && own[0].time <= p.sent && len(r.offsets) < 100_000 {
		r.offsets = append(r.offsets, own.at(p.sent).Sub(sender.Pos(p.sent)))
	}
	view := r.world.View()
	origin := &metrics.Origin{
		View: view, Index: int32(sender.Index), Bytes: p.bytes, Time: p.sent, Heading: float32(sender.Velocity.Heading()),
		Travel: sender.travel + sender.Pos(p.sent).Distance(sender.State.Pos),
	}
	origin.Fixed = origin.Travel == 0 && sender.Velocity == sim.Point{}
	if p.discarded && len(p.outcomes) == 0 {
		r.recorder.Dropped(view, &sender.Node, origin, p.sent)
		return
	}
	report := &network.Report{Sender: &sender.Node, Start: p.sent, End: max(p.sent, p.first)}
	slices.SortStableFunc(p.outcomes, func(a, b outcome) int { return cmp.Compare(a.Outcome, b.Outcome) }) // receptions first
	for _, f := range p.outcomes {
		if m := r.nodes[strconv.FormatUint(uint64(f.node), 10)]; m != nil && m != sender {
			report.Add(m.Index, f.Outcome, 0)
		}
	}
	r.recorder.Frame(view, report, origin)
}
