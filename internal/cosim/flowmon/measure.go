package flowmon

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/output/flows"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// IP's numbers for the protocols that FlowMonitor follows.
const (
	tcp = 6
	udp = 17
)

// wifiMTU is the largest IP packet that Wi-Fi carries whole.
const wifiMTU = 2296

// routingPorts are the UDP ports on which ns-3's routing protocols both send and listen.
var routingPorts = map[int]string{654: "AODV", 698: "OLSR", 269: "DSDV", 520: "RIP", 521: "RIPng"}

// Measure reads a stream from textfile.Open, and gives its flows. Errors begin with name.
func Measure(ctx context.Context, r io.Reader, name string) (*results.Run, error) {
	doc, err := read(ctx, r, name)
	if err != nil {
		return nil, err
	}
	sizes := map[tuple]float64{} // of a flow's mean packet, above IP
	for _, s := range doc.stats {
		t, known := doc.tuples[s.id]
		if !known {
			return nil, textfile.ErrorAt(name, s.line, "no classifier gives the addresses of flow %d", s.id)
		}
		if s.Sent > 0 {
			sizes[t] = float64(s.sentBytes)/float64(s.Sent) - float64(t.ipHeader())
		}
	}
	var meter flows.Meter
	var end sim.Time
	var fragmented bool
	routing, protocols := map[string]bool{}, map[string]bool{}
	for _, s := range doc.stats {
		t := doc.tuples[s.id]
		end = max(end, s.Last)
		if protocol := routingPorts[t.sourcePort]; protocol != "" && t.protocol == udp && t.destinationPort == t.sourcePort {
			routing[protocol] = true
			continue
		}
		protocol, header := t.transport(sizes)
		s.Bytes = max(0, s.Bytes-s.Received*(t.ipHeader()+header))
		if protocol == flows.TCPAck {
			s.Bytes = 0
		}
		if s.sentBytes > wifiMTU*s.Sent {
			s.Hops, s.Traced, fragmented = 0, 0, true
		}
		protocols[protocol] = true
		meter.Add(flows.Key{
			Source: t.source.String(), Destination: t.destination.String(), Protocol: protocol,
			SourcePort: t.sourcePort, DestinationPort: t.destinationPort,
		}, s.Counts)
	}
	if len(protocols) == 0 {
		return nil, sim.BadInput("%s: it has no flow of data; FlowMonitor sees only unicasts of UDP and TCP, and none under DSR", name)
	}
	run := &results.Run{Summary: results.Summary{Status: results.Complete, Notes: notes(routing, protocols[flows.TCP], fragmented)}}
	run.Summary.Set("simulated_s", end.Seconds())
	meter.Report(run)
	return run, nil
}

func (t tuple) ipHeader() int {
	if t.source.Is4() {
		return 20
	}
	return 40
}

// The sizes of a TCP header.
const (
	bareTCP    = 20
	usualTCP   = 32 // with timestamps, as ns-3 has by default
	openingTCP = 40 // a SYN's, with all its options
	largestTCP = 60 // with selective acknowledgements
)

// transport returns the protocol of a flows.Key, and the size of its header. FlowMonitor knows only the sizes of
// TCP's segments. A direction is without data if they are all header, or could be and the other direction's cannot.
func (t tuple) transport(sizes map[tuple]float64) (protocol string, header int) {
	if t.protocol == udp {
		return flows.UDP, 8
	} else if t.protocol != tcp {
		return fmt.Sprint("ip-", t.protocol), 0
	}
	back, answered := sizes[tuple{t.destination, t.source, tcp, t.destinationPort, t.sourcePort}]
	switch size := sizes[t]; {
	case size <= openingTCP, size <= largestTCP && back > largestTCP:
		return flows.TCPAck, 0
	case answered && back < usualTCP:
		return flows.TCP, bareTCP
	}
	return flows.TCP, usualTCP
}

func notes(routing map[string]bool, hasTCP, fragmented bool) []string {
	all := []string{
		"FlowMonitor does not see broadcasts, so there is no routing overhead",
		"FlowMonitor does not see packets that a socket refused for want of a route, as under OLSR, so delivery can be too high",
	}
	for _, protocol := range slices.Sorted(maps.Keys(routing)) {
		all = append(all, "the unicasts of "+protocol+" itself are left out")
	}
	if routing["AODV"] {
		all = append(all, "a packet that waited for AODV to find a route counts one hop more than it took")
	}
	if hasTCP {
		all = append(all, "a flow of TCP's data includes the segments without data in its direction, and the bytes of those that arrived twice")
	}
	if fragmented {
		all = append(all, fmt.Sprintf("FlowMonitor counts no forwarding of fragments, so flows with packets of over %d bytes have no hops", wifiMTU))
	}
	return all
}
