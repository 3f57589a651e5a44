package ns2trace

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/output/flows"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

// event is a line about a packet, or one about a node's movement.
type event struct {
	op   byte // s, r, d, f or M
	time sim.Time
	node int64

	layer, reason, kind string
	uid, bytes          int64
	macSource           int64 // unknown if the packet has not yet met a MAC
	macDestination      int64
	hasIP               bool
	ends
	ttl, nextHop int64
	detail       string // what tells packets of one id apart, and does not change on a link
	forwards     int64  // the links crossed so far, if the line says

	located bool
	at, to  sim.Point
	speed   float64
}

// ends are a packet's IP addresses and ports.
type ends struct{ source, sourcePort, destination, destinationPort int64 }

const (
	broadcast   = -1 // the address of every node
	unknown     = -2
	routingPort = 255
)

func (e *event) isRouting() bool { return e.destinationPort == routingPort }

var (
	errNotWireless = errors.New("this is not a wireless trace line; traces for nam, tagged traces and wired links cannot be read")
	errShort       = errors.New("the line is cut short")
)

// parser keeps the first error in a line's numbers.
type parser struct{ err error }

func (p *parser) fail(what, text string) {
	if p.err == nil {
		p.err = fmt.Errorf("%q is not %s", text, what)
	}
}

func (p *parser) number(what, text string, least, most float64) float64 {
	n, ok := textfile.ParseFloat([]byte(text))
	if !ok || n < least || n > most {
		p.fail(what, text)
		return 0
	}
	return n
}

func (p *parser) integer(what, text string, least int64) int64 {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < least || n > math.MaxUint32 {
		p.fail(what, text)
	}
	return n
}

func (p *parser) time(text string) sim.Time {
	return sim.Seconds(p.number("a time", text, 0, limits.TraceSpan.Seconds()))
}

func (p *parser) point(x, y string) sim.Point {
	// ns-2 has no negative coordinates, so its maps may begin far from 0.
	const most = 10 * limits.Coordinate
	return sim.Point{X: p.number("a coordinate", x, -most, most), Y: p.number("a coordinate", y, -most, most)}
}

func (p *parser) address(text string) int64 {
	n := p.integer("an address", text, unknown)
	if n == math.MaxUint32 {
		return broadcast
	}
	return n
}

// end reads "address:port" or "address.port".
func (p *parser) end(text string) (address, port int64) {
	i := strings.IndexAny(text, ":.")
	if i < 0 {
		return p.address(text), flows.NoPort
	}
	return p.address(text[:i]), p.integer("a port", text[i+1:], flows.NoPort)
}

func (p *parser) ip(e *event, from, to, ttl, nextHop string) {
	e.hasIP, e.nextHop = true, unknown
	e.source, e.sourcePort = p.end(from)
	e.destination, e.destinationPort = p.end(to)
	if ttl != "" {
		e.ttl = p.integer("a time to live", ttl, math.MinInt32)
	}
	if nextHop != "" {
		e.nextHop = p.address(nextHop)
	}
}

// mac takes the addresses of a MAC header. Some MACs print other things in their place.
func (e *event) mac(to, from string) {
	address := func(text string) int64 {
		n, err := strconv.ParseUint(text, 16, 32)
		if err != nil || to == "0" && from == "0" {
			return unknown
		}
		return int64(int32(n))
	}
	e.macDestination, e.macSource = address(to), address(from)
}

// numbered takes what the lines of CBR and TCP add.
func (p *parser) numbered(e *event, sequence, forwards string) {
	e.detail = sequence
	if forwards != "" {
		e.forwards = p.integer("a count of hops", forwards, 0)
	}
}

// word returns "" beyond the end of a line.
func word(f []string, i int) string {
	if i < len(f) {
		return f[i]
	}
	return ""
}

var brackets = strings.NewReplacer("(", " ", ")", " ", ",", " ", "[", " ", "]", " ")

// parseLine returns an event whose op is 0 for a line about something else, such as energy.
func parseLine(line string) (event, error) {
	f := strings.Fields(brackets.Replace(line))
	if len(f) == 0 || len(f[0]) != 1 || !strings.ContainsAny(f[0], "srdDfM") {
		return event{}, nil
	}
	var p parser
	e := event{op: strings.Replace(f[0], "D", "d", 1)[0]}
	switch {
	case e.op == 'M':
		p.movement(&e, f)
	case len(f) > 1 && f[1] == "-t":
		p.newFormat(&e, f)
	default:
		p.oldFormat(&e, f)
	}
	return e, p.err
}

// movement reads: M time node (x, y, z), (x, y), speed
func (p *parser) movement(e *event, f []string) {
	if len(f) < 9 {
		p.err = errShort
		return
	}
	e.time, e.node, e.located = p.time(f[1]), p.integer("a node", f[2], 0), true
	e.at, e.to, e.speed = p.point(f[3], f[4]), p.point(f[6], f[7]), p.number("a speed", f[8], -math.MaxFloat64, math.MaxFloat64)
}

func isLayer(name string) bool {
	return slices.Contains([]string{"AGT", "RTR", "TRP", "IFQ", "MAC", "PHY"}, name)
}

// oldFormat reads: op time _node_ layer reason uid type bytes [duration to from type] ... ------- [from:port to:port ...
// A variant has "node (x y)" in place of "_node_".
func (p *parser) oldFormat(e *event, f []string) {
	rest := f[min(3, len(f)):]
	if len(rest) > 2 && isLayer(rest[2]) && !isLayer(rest[0]) {
		e.at, e.located, rest = p.point(rest[0], rest[1]), true, rest[2:]
	}
	if len(rest) > 0 && !isLayer(rest[0]) {
		p.err = errNotWireless
		return
	}
	if len(rest) < 5 {
		p.err = errShort
		return
	}
	e.time, e.node = p.time(f[1]), p.integer("a node", strings.Trim(f[2], "_"), 0)
	e.layer, e.reason, e.kind = rest[0], rest[1], rest[3]
	e.uid, e.bytes = p.integer("a packet id", rest[2], math.MinInt32), p.integer("a size", rest[4], 0)
	e.mac(word(rest, 6), word(rest, 7))
	rest = rest[slices.Index(rest, "-------")+1:]
	if len(rest) < 2 || !strings.Contains(rest[0], ":") {
		return
	}
	p.ip(e, rest[0], rest[1], word(rest, 2), word(rest, 3))
	switch own := rest[min(4, len(rest)):]; e.kind {
	case "cbr": // [sequence] forwards
		p.numbered(e, word(own, 0), word(own, 1))
	case "tcp", "ack": // [sequence acknowledged] forwards
		p.numbered(e, word(own, 0), word(own, 2))
	case "AODV", "AOMDV":
		e.detail = strings.Join(own, " ")
	case "DSR": // addresses [request ...; this format prints a broadcast's next hop as 0
		if word(own, 1) == "1" {
			e.nextHop = broadcast
		}
	}
}

// newFormat reads the pairs of tag and value that follow the op.
func (p *parser) newFormat(e *event, f []string) {
	tags := map[string]string{}
	for i := len(f) - 2; i > 0; i-- { // backwards, since a protocol's own tags may repeat the common ones
		if len(f[i]) > 1 && f[i][0] == '-' && f[i][1] > '9' {
			tags[f[i][1:]] = f[i+1]
		}
	}
	switch {
	case tags["Hs"] == "":
		p.err = errNotWireless
		return
	case !isLayer(tags["Nl"]) || tags["Nw"] == "":
		p.err = errShort
		return
	}
	e.time, e.node = p.time(tags["t"]), p.integer("a node", tags["Ni"], 0)
	e.at, e.located = p.point(tags["Nx"], tags["Ny"]), true
	e.layer, e.reason = tags["Nl"], tags["Nw"]
	e.mac(tags["Md"], tags["Ms"])
	switch {
	case tags["Is"] != "":
		p.ip(e, tags["Is"], tags["Id"], tags["Iv"], tags["Hd"])
		e.kind, e.bytes, e.uid = tags["It"], p.integer("a size", tags["Il"], 0), p.integer("a packet id", tags["Ii"], math.MinInt32)
		switch e.kind {
		case "cbr":
			p.numbered(e, tags["Pi"], tags["Pf"])
		case "tcp", "ack":
			p.numbered(e, tags["Ps"], tags["Pf"])
		case "AODV", "AOMDV":
			if own := slices.Index(f, "-P"); own >= 0 {
				e.detail = strings.Join(f[own:], " ")
			}
		}
	case tags["P"] == "arp":
		e.kind = "ARP"
	default:
		e.kind = "control"
	}
}
