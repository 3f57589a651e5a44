// Package ns2trace turns the wireless traces of ns-2, in the old or the new format, into results.
package ns2trace

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Layers are those whose packets can be counted, in the order of preference.
var Layers = []string{"AGT", "RTR", "MAC"}

// Trace is what a trace file says.
type Trace struct {
	name    string
	end     sim.Time
	tracks  map[int64]track // has every node, also one whose position is not known
	layers  map[string]*layer
	tallies map[tally]int
	foreign int             // lines about wired links
	nodes   map[int64]int64 // by the addresses of their agents
	traffic traffic

	// Most nodes hand data that is addressed to them straight to its agent. Those of DSR show it to their router.
	routersGetLastHops bool
}

// tally is a kind of line.
type tally struct{ layer, event, kind, reason string }

// Read reads a trace. Errors begin with name.
func Read(ctx context.Context, r io.Reader, name string) (*Trace, error) {
	return ReadPresent(ctx, r, name, func(int64, sim.Time) bool { return true })
}

// ReadPresent is Read without the lines of nodes that are not present at the time.
func ReadPresent(ctx context.Context, r io.Reader, name string, present func(node int64, at sim.Time) bool) (*Trace, error) {
	t := &Trace{name: name, tracks: map[int64]track{}, layers: map[string]*layer{}, tallies: map[tally]int{}, nodes: map[int64]int64{}}
	for _, name := range Layers {
		t.layers[name] = newLayer(name)
	}
	var firstForeign error
	lines := textfile.NewLines(r, name)
	for lines.Next() {
		e, err := parseLine(string(lines.Bytes()))
		switch {
		case lines.Line()%4096 == 0 && ctx.Err() != nil:
			return nil, ctx.Err()
		case errors.Is(err, errNotWireless):
			t.foreign++
			if firstForeign == nil {
				firstForeign = lines.Errorf("%v", err)
			}
		case err != nil:
			return nil, lines.Errorf("%v", err)
		case e.op == 0 || !present(e.node, e.time):
		case e.op != 'M' && e.time < t.end:
			return nil, lines.Errorf("the time goes back from %v to %v", t.end, e.time)
		case len(t.tracks) >= limits.Nodes:
			return nil, lines.Errorf("there are more than %d nodes", limits.Nodes)
		default:
			t.add(&e)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if len(t.tallies) == 0 {
		return nil, cmp.Or(firstForeign, sim.BadInput("%s: no line is about a packet; is it an ns-2 wireless trace?", name))
	}
	return t, nil
}

var eventNames = map[byte]string{'s': "sent", 'r': "received", 'd': "dropped", 'f': "forwarded"}

func (t *Trace) add(e *event) {
	t.tracks[e.node] = t.tracks[e.node].with(e)
	if e.op == 'M' {
		return
	}
	t.end = e.time
	if e.reason == "---" {
		e.reason = ""
	}
	t.tallies[tally{e.layer, eventNames[e.op], e.kind, e.reason}]++
	switch l := t.layers[e.layer]; {
	case !e.hasIP:
	case e.op == 'd':
		for _, l := range t.layers {
			l.drop(e)
		}
	case l == nil:
	case e.op == 'r':
		t.receive(l, e)
	default:
		t.send(l, e)
	}
}

func (t *Trace) send(l *layer, e *event) {
	p := l.send(e)
	switch {
	case e.layer == "AGT":
		t.nodes[e.source] = e.node
		t.traffic.send(p, e)
	case e.layer == "RTR" && e.isRouting():
		t.traffic.routing = append(t.traffic.routing, p)
		t.routersGetLastHops = t.routersGetLastHops || e.kind == "DSR"
	case t.nodeAt(e.source) == e.node:
		t.traffic.leaveSource(e)
	}
}

func (t *Trace) receive(l *layer, e *event) {
	if e.layer == "RTR" && e.macSource == unknown && t.nodeAt(e.source) == e.node {
		return // on its way down from an agent
	}
	p := l.receive(e)
	if e.destination == broadcast || e.isRouting() {
		return
	}
	if e.layer == "AGT" {
		t.nodes[e.destination] = e.node
		t.traffic.receive(p, e)
	}
	switch {
	case t.nodeAt(e.destination) != e.node:
	case e.layer == "RTR":
		t.routersGetLastHops = true
	case !t.routersGetLastHops && e.layer == t.lastHopWitness():
		t.layers["RTR"].receive(e)
	}
}

// lastHopWitness returns the layer whose lines show that a router's data has reached its destination, or "".
func (t *Trace) lastHopWitness() string {
	for _, name := range []string{"AGT", "MAC"} {
		if t.traces(name) {
			return name
		}
	}
	return ""
}

func (t *Trace) traces(layer string) bool { return len(t.layers[layer].packets) > 0 }

// nodeAt returns the node of an address. They differ where addresses are hierarchical.
func (t *Trace) nodeAt(address int64) int64 {
	if node, known := t.nodes[address]; known {
		return node
	}
	return address
}

// isWired reports whether an address may be that of a wired node, whose receptions have no wireless lines.
func (t *Trace) isWired(address int64) bool {
	_, known := t.nodes[address]
	return t.foreign > 0 && !known
}
