package ns2trace

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/output/flows"
	"github.com/v2xbridge/v2xbridge/results"
)

// traffic is the agents' unicasts, from which flows are counted.
type traffic struct {
	routing  []*packet
	sent     []*packet
	arrived  []*packet
	firstTTL map[ends]int64 // on the first link, since routing protocols set their own
}

// journey is what a flow needs to know of a packet.
type journey struct {
	ends
	protocol, sequence string
	payload, hops      int
}

// tcpHeaders are the bytes that a TCP agent adds for TCP and IP. A UDP agent adds none.
const tcpHeaders = 40

func (t *traffic) send(p *packet, e *event) {
	if !p.unicast || e.isRouting() {
		return
	}
	j := &journey{ends: e.ends, payload: int(p.bytes)}
	switch {
	case slices.Contains([]string{"udp", "cbr", "exp", "pareto"}, e.kind): // a source of traffic names its packets
		j.protocol = flows.UDP
	case e.kind == "tcp" && j.payload > tcpHeaders:
		j.protocol, j.payload, j.sequence = flows.TCP, j.payload-tcpHeaders, strings.Clone(e.detail)
	case e.kind == "tcp" || e.kind == "ack":
		j.protocol, j.payload = flows.TCPAck, 0
	default:
		j.protocol = strings.Clone(e.kind)
	}
	p.journey, t.sent = j, append(t.sent, p)
}

// leaveSource takes a line in which a source's router or MAC sends data.
func (t *traffic) leaveSource(e *event) {
	if e.destination == broadcast || e.isRouting() {
		return
	}
	if t.firstTTL == nil {
		t.firstTTL = map[ends]int64{}
	}
	t.firstTTL[e.ends] = max(t.firstTTL[e.ends], e.ttl)
}

func (t *traffic) receive(p *packet, e *event) {
	if p == nil || p.journey == nil {
		return
	}
	p.journey.hops = int(e.forwards)
	if first, known := t.firstTTL[e.ends]; known && e.forwards == 0 {
		p.journey.hops = int(first - e.ttl + 1)
	}
	t.arrived = append(t.arrived, p)
}

// measureFlows gives the same flows at whichever layer packets are counted.
func (t *Trace) measureFlows(o Options, run *results.Run, note func(string, ...any)) {
	meter, sent := cmp.Or(o.Flows, new(flows.Meter)), map[*packet]flows.Packet{}
	for _, p := range t.traffic.routing {
		if p.sent >= o.Metrics.WarmUp {
			meter.Routing(int(p.bytes))
		}
	}
	name := func(address int64) string { return strconv.FormatInt(t.nodeAt(address), 10) }
	wired, twins := 0, 0
	for _, p := range t.traffic.sent {
		j := p.journey
		if t.isWired(j.destination) {
			wired++
			continue
		}
		if p.twin != nil && (p.twin.first == 0 || p.twin.first > p.sent) {
			twins++
		}
		sent[p] = meter.Send(flows.Key{
			Source: name(j.source), Destination: name(j.destination), Protocol: j.protocol,
			SourcePort: int(j.sourcePort), DestinationPort: int(j.destinationPort),
		}, p.sent)
	}
	type segment struct {
		ends
		sequence string
	}
	had := map[segment]bool{}
	for _, p := range t.traffic.arrived {
		j := p.journey
		payload := j.payload
		if s := (segment{j.ends, j.sequence}); had[s] {
			payload = 0
		} else if j.sequence != "" {
			had[s] = true
		}
		meter.Receive(sent[p], p.first, payload, j.hops)
	}
	if o.Flows == nil {
		meter.Report(run)
	}

	if wired > 0 {
		note("%d unicasts are left out, since their destinations may be wired nodes", wired)
	}
	if twins > 0 {
		note("%d unicasts cannot be told from an earlier one that had not arrived, so delay and jitter are estimates", twins)
	}
	switch {
	case !t.traces("AGT") && len(t.traffic.firstTTL) > 0:
		note("flows need the lines of AGT: run ns-2 with -agentTrace ON")
	case !t.traces("RTR") && len(sent) > 0:
		note("the routing overhead needs the lines of RTR: run ns-2 with -routerTrace ON")
	}
}
