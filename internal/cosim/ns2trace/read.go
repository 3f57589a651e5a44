// Package ns2trace turns the wireless traces of ns-2, in the old or the new format, into results.
package ns2trace

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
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
	foreign int // lines about wired links
}

// tally is a kind of line.
type tally struct{ layer, event, kind, reason string }

// layer is the packets that one layer sent.
type layer struct {
	sent, received int
	broadcasts     []*packet
	unicasts       []*packet
	bySender       map[identity]*packet // the latest of each
}

// anyNode stands in an identity for whichever node sent the packet last.
const anyNode = -2

// identity tells packets apart. Routing protocols give all theirs the id 0.
type identity struct {
	uid, node int64
	kind      string
}

// packet is one sending at a layer.
type packet struct {
	sender      int64
	bytes       int32
	unicast     bool
	discarded   bool // by the sender's queue
	sent, first sim.Time
	outcomes    []outcome
}

// outcome is a packet at one receiver.
type outcome struct {
	node uint32
	network.Outcome
}

// Read reads a trace. Errors begin with name.
func Read(ctx context.Context, r io.Reader, name string) (*Trace, error) {
	t := &Trace{name: name, tracks: map[int64]track{}, layers: map[string]*layer{}, tallies: map[tally]int{}}
	for _, name := range Layers {
		t.layers[name] = &layer{bySender: map[identity]*packet{}}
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
		case e.op == 0:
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
	case e.op == 'd':
		for _, l := range t.layers {
			l.drop(e)
		}
	case l == nil || !e.hasIP:
	case e.op == 'r':
		l.receive(e)
	default:
		l.send(e)
	}
}

func (l *layer) send(e *event) {
	l.sent++
	p := &packet{sender: e.node, bytes: int32(min(e.bytes, 1<<30)), sent: e.time, unicast: e.destination != broadcast}
	if p.unicast {
		l.unicasts = append(l.unicasts, p)
	} else {
		l.broadcasts = append(l.broadcasts, p)
	}
	l.bySender[identity{e.uid, e.node, e.kind}] = p
	l.bySender[identity{e.uid, anyNode, e.kind}] = p
}

// find returns the sending that a reception or a drop belongs to, or nil. Not
// every line names the last sender, nor even the source.
func (l *layer) find(e *event) *packet {
	source := int64(anyNode)
	if e.hasIP {
		source = e.source
	}
	for _, node := range []int64{e.macSource, source, anyNode} {
		if p := l.bySender[identity{e.uid, node, e.kind}]; p != nil {
			return p
		}
	}
	return nil
}

func (l *layer) receive(e *event) {
	p := l.find(e)
	if e.source == e.node && (p == nil || p.sender == e.node || e.layer == "RTR") {
		return // on its way down, from the layer above
	}
	l.received++
	if p == nil {
		return
	}
	if p.first == 0 {
		p.first = e.time
	}
	p.outcomes = append(p.outcomes, outcome{uint32(e.node), network.Received})
}

// dropCauses gives the outcome for the reasons of Mac/802_11 and Phy/WirelessPhyExt.
// A trace does not say whether an interferer was hidden.
var dropCauses = map[string]network.Outcome{
	"TXB": network.Sending, "INT": network.Sending, "BSY": network.Sending,
	"RXB": network.Locked, "PXB": network.Locked, "SXB": network.Sensed, "COL": network.Sensed,
}

func (l *layer) drop(e *event) {
	if e.layer == "IFQ" {
		if p := l.bySender[identity{e.uid, e.node, e.kind}]; p != nil {
			p.discarded = true
		}
		return
	}
	cause, known := dropCauses[e.reason]
	if !known {
		return
	}
	if p := l.find(e); p != nil && !p.unicast {
		p.outcomes = append(p.outcomes, outcome{uint32(e.node), cause})
	}
}
