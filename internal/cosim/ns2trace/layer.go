package ns2trace

import (
	"hash/maphash"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/sim"
)

// layer is the packets that one layer sent. An agent's go end to end, a router's over one link, and a MAC's are its attempts.
type layer struct {
	name     string
	packets  []*packet
	received int
	latest   map[sending]*packet
	seed     maphash.Seed
}

func newLayer(name string) *layer {
	return &layer{name: name, latest: map[sending]*packet{}, seed: maphash.MakeSeed()}
}

// sending is a packet's identity at the node that sent it.
type sending struct {
	identity uint64
	node     int64 // unknown for whichever sent it last
}

// packet is one sending at a layer.
type packet struct {
	sender      int64
	bytes       int32
	unicast     bool
	lastHop     bool // of data
	discarded   bool // by the sender's queue
	sent, first sim.Time
	outcomes    []outcome
	twin        *packet  // the one before it that the trace cannot tell from it
	journey     *journey // of an agent's unicast
}

// outcome is a packet at one receiver.
type outcome struct {
	node uint32
	network.Outcome
}

func (p *packet) reached(node int64) bool {
	return slices.Contains(p.outcomes, outcome{uint32(node), network.Received})
}

// identity is a hash of all that a line says to tell packets apart. The id alone would not do:
// many protocols give all their packets the id 0, and some number those of each node from 0.
func (l *layer) identity(e *event) uint64 {
	type fields struct {
		uid          int64
		kind, detail string
		ends
	}
	if e.destination == broadcast && e.uid != 0 { // whoever floods it may put in its own address
		return maphash.Comparable(l.seed, fields{uid: e.uid, kind: e.kind, detail: e.detail})
	}
	return maphash.Comparable(l.seed, fields{e.uid, e.kind, e.detail, e.ends})
}

func (l *layer) send(e *event) *packet {
	identity := l.identity(e)
	p := &packet{sender: e.node, bytes: int32(min(e.bytes, 1<<30)), sent: e.time, twin: l.latest[sending{identity, e.node}]}
	flooded := l.name == "RTR" && e.nextHop == broadcast || l.name == "MAC" && e.macDestination == broadcast
	p.unicast = e.destination != broadcast && !flooded
	p.lastHop = e.nextHop == e.destination && !e.isRouting()
	l.packets = append(l.packets, p)
	l.latest[sending{identity, e.node}] = p
	l.latest[sending{identity, unknown}] = p
	return p
}

// mostTwins bounds the search among packets that look alike. It is many times what a queue holds.
const mostTwins = 1000

// find returns the sending that a reception or a drop belongs to, or nil. Not every line names the last sender.
// Of twins it is the latest that the node still lacks. That keeps the counts right, and the mean delay too unless some
// are lost while others are on their way.
func (l *layer) find(e *event) *packet {
	identity, senders := l.identity(e), []int64{e.macSource, e.source, unknown}
	if l.name == "AGT" || e.macSource == unknown {
		senders = senders[1:]
	}
	for _, node := range senders {
		latest := l.latest[sending{identity, node}]
		if latest == nil {
			continue
		}
		for p, n := latest, 0; p != nil && n < mostTwins; p, n = p.twin, n+1 {
			if !p.reached(e.node) {
				return p
			}
		}
		return latest
	}
	return nil
}

// receive returns the packet that has arrived, or nil if it is not known or had arrived before.
func (l *layer) receive(e *event) *packet {
	p := l.find(e)
	if e.destination == broadcast && (p == nil && e.source == e.node || p != nil && p.sender == e.node) {
		return nil // its own
	}
	l.received++
	if p == nil || p.reached(e.node) {
		return nil
	}
	if p.first == 0 {
		p.first = e.time
	}
	if l.name == "RTR" && e.macDestination == broadcast {
		p.unicast = false // the old format did not say so when it was sent
	}
	p.outcomes = append(p.outcomes, outcome{uint32(e.node), network.Received})
	return p
}

// dropCauses gives the outcome for the reasons of Mac/802_11 and Phy/WirelessPhyExt.
// A trace does not say whether an interferer was hidden.
var dropCauses = map[string]network.Outcome{
	"TXB": network.Sending, "INT": network.Sending, "BSY": network.Sending,
	"RXB": network.Locked, "PXB": network.Locked, "SXB": network.Sensed, "COL": network.Sensed,
}

func (l *layer) drop(e *event) {
	if e.layer == "IFQ" {
		if p := l.latest[sending{l.identity(e), e.node}]; p != nil && l.name != "MAC" {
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
