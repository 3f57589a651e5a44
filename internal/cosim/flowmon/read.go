// Package flowmon turns the XML of ns-3's FlowMonitor into results.
package flowmon

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/output/flows"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

// stats are a flow's sums. Its bytes include all headers from IP up.
type stats struct {
	flows.Counts
	id, line, sentBytes int
}

// tuple is what a classifier says of a flow.
type tuple struct {
	source, destination                   netip.Addr
	protocol, sourcePort, destinationPort int
}

// document is what a file says.
type document struct {
	stats  []stats
	tuples map[int]tuple // by the flow's id
	ids    map[int]bool  // of the stats
}

func read(ctx context.Context, r io.Reader, name string) (*document, error) {
	doc := &document{tuples: map[int]tuple{}, ids: map[int]bool{}}
	decoder := textfile.NewXMLDecoder(r)
	var path []string
	for monitors := 0; ctx.Err() == nil; {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		switch t := token.(type) {
		case xml.StartElement:
			path = append(path, t.Name.Local)
			if t.Name.Local == "FlowMonitor" {
				monitors++
			}
			if monitors > 1 {
				err = errors.New("this is a second <FlowMonitor>; give each run a file of its own")
			} else if n := len(path); n > 2 && path[n-3] == "FlowMonitor" && path[n-1] == "Flow" {
				err = doc.add(path[n-2], &element{attributes: t.Attr}, line)
			}
		case xml.EndElement:
			path = path[:len(path)-1]
		}
		var syntax *xml.SyntaxError
		switch {
		case errors.Is(err, io.EOF) && monitors == 0:
			return nil, sim.BadInput("%s: this XML has no <FlowMonitor>; ns-3 writes one with FlowMonitor::SerializeToXmlFile", name)
		case errors.Is(err, io.EOF):
			return doc, nil
		case errors.Is(err, sim.ErrInput):
			return nil, err
		case errors.As(err, &syntax):
			return nil, textfile.ErrorAt(name, syntax.Line, "the XML is damaged or cut short: %s", syntax.Msg)
		case err != nil:
			return nil, textfile.ErrorAt(name, line, "%v", err)
		}
	}
	return nil, ctx.Err()
}

func (d *document) add(section string, e *element, line int) error {
	id := e.count("flowId")
	_, classified := d.tuples[id]
	switch section {
	case "FlowStats":
		if d.ids[id] {
			e.fail("flow %d is listed twice", id)
		}
		s := e.stats()
		s.id, s.line, d.ids[id] = id, line, true
		d.stats = append(d.stats, s)
	case "Ipv4FlowClassifier", "Ipv6FlowClassifier":
		if classified {
			e.fail("flow %d has two pairs of addresses; FlowMonitor mixes up the flows of a run with both IPv4 and IPv6", id)
		}
		d.tuples[id] = tuple{
			e.address("sourceAddress"), e.address("destinationAddress"), e.count("protocol"), e.count("sourcePort"), e.count("destinationPort"),
		}
	}
	return e.err
}

// element keeps the first error in a Flow's attributes.
type element struct {
	attributes []xml.Attr
	err        error
}

func (e *element) fail(format string, args ...any) {
	e.err = cmp.Or(e.err, fmt.Errorf(format, args...))
}

func (e *element) text(name string) string {
	i := slices.IndexFunc(e.attributes, func(a xml.Attr) bool { return a.Name.Local == name })
	if i < 0 {
		e.fail("the flow has no %s", name)
		return ""
	}
	return strings.TrimSpace(e.attributes[i].Value)
}

func (e *element) count(name string) int {
	n, err := strconv.ParseUint(e.text(name), 10, 48)
	if err != nil {
		e.fail("%s is %q, which is not a count", name, e.text(name))
	}
	return int(n)
}

func (e *element) address(name string) netip.Addr {
	address, err := netip.ParseAddr(e.text(name))
	if err != nil {
		e.fail("%s is %q, which is not an IP address", name, e.text(name))
	}
	return address
}

// units are in seconds. Older releases of ns-3 print times in the unit of the run's resolution.
var units = map[string]float64{"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12, "fs": 1e-15}

// seconds reads a time such as +2.5e+09ns.
func (e *element) seconds(name string) float64 {
	text := e.text(name)
	number := strings.TrimRight(text, "fmnpsu")
	value, err := strconv.ParseFloat(number, 64)
	unit, known := units[text[len(number):]]
	if longest := sim.Time(math.MaxInt64).Seconds(); err != nil || !known || !(value >= 0 && value*unit < longest) {
		e.fail("%s is %q, which is not a time such as +2e+09ns", name, text)
		return 0
	}
	return value * unit
}

func (e *element) stats() stats {
	c := flows.Counts{
		Sent: e.count("txPackets"), Received: e.count("rxPackets"), Bytes: e.count("rxBytes"),
		First: sim.Seconds(e.seconds("timeFirstTxPacket")), Last: sim.Seconds(max(e.seconds("timeLastTxPacket"), e.seconds("timeLastRxPacket"))),
		Delay: e.seconds("delaySum"), Jitter: e.seconds("jitterSum"),
	}
	c.Pairs, c.Hops, c.Traced = max(0, c.Received-1), c.Received+e.count("timesForwarded"), c.Received
	if c.Received > c.Sent {
		e.fail("the flow received %d packets, but sent only %d", c.Received, c.Sent)
	}
	return stats{Counts: c, sentBytes: e.count("txBytes")}
}
