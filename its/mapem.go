package its

import (
	"fmt"
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/its/internal/uper"
)

// MAPEM gives the lanes of intersections, and the signal group of each way across (ETSI TS 103 301).
type MAPEM struct {
	Station uint32 `json:"station"`
	// Layer is 0 unless the lanes take several messages. Then 21 is the first of two, 33 the last of three, and so on.
	Layer         uint8          `json:"layer"`
	Intersections []Intersection `json:"intersections"`
}

// Intersection is the lanes around a position.
type Intersection struct {
	Name     string `json:"name"`   // up to 63 characters of ASCII
	Region   uint16 `json:"region"` // 0 for none
	ID       uint16 `json:"id"`
	Revision uint8  `json:"revision"` // 0 to 127
	Position
	LaneWidth float64 `json:"lane_width"` // 0 if it is not given
	Lanes     []Lane  `json:"lanes"`
}

// Lane leads into an intersection or out of it.
type Lane struct {
	ID      uint8 `json:"id"`
	Ingress bool  `json:"ingress"`
	Egress  bool  `json:"egress"`
	Use     uint8 `json:"use"` // 0 vehicles, 1 crosswalk, 2 bicycles, 3 sidewalk, 6 trams; 255 if not known
	// Nodes are 2 to 63 offsets from the intersection's position.
	// They start at the stop line. A lane that is given as a copy of another has none.
	Nodes []Offset `json:"nodes"`
	// Widths has the width at each node, and is empty if that is the intersection's LaneWidth throughout.
	// It needs a LaneWidth, and changes by at most 5.11 m at a node.
	Widths      []float64    `json:"widths"`
	Maneuvers   Maneuvers    `json:"maneuvers"`   // that are allowed at the stop line
	Connections []Connection `json:"connections"` // up to 16
}

// Connection is a way across an intersection.
type Connection struct {
	Lane     uint8     `json:"lane"`  // the lane that it leads to
	Group    uint8     `json:"group"` // its SignalGroup, or 0
	Maneuver Maneuvers `json:"maneuver"`
}

// Maneuvers is a set of the standard's 12 flags, the first in the highest of those bits. It is 0 if it is not given.
type Maneuvers uint16

// The first four maneuvers.
const (
	Straight Maneuvers = 1 << (11 - iota)
	LeftTurn
	RightTurn
	UTurn
)

func (m *Maneuvers) codeIf(c *uper.Coder, present bool) {
	if present {
		uper.Field(c, m, 0, 1<<12-1)
	}
}

var laneWidth = quantity{perUnit: 100, hi: 32767, unavailable: never}

// Kind implements Message.
func (*MAPEM) Kind() string { return "mapem" }

// Port implements Message.
func (*MAPEM) Port() uint16 { return PortMAPEM }

func (m *MAPEM) code(c *uper.Coder) {
	codeStation(c, &m.Station)
	c.Skip(1) // extensions, road segments and restrictions all come after the intersections
	has := c.Optional(8, false, false, m.Layer != 0, len(m.Intersections) > 0)
	skipIf(c, has[0], 20) // the time
	c.Skip(7)             // the message's revision, which ETSI fixes at 0
	if has[1] {
		c.ExtensibleEnum(0, 8) // the type of layer
	}
	if has[2] {
		uper.Field(c, &m.Layer, 0, 100)
	}
	if has[3] {
		uper.List(c, &m.Intersections, upTo32, func(x *Intersection, c *uper.Coder) { c.Extensible(func() { x.code(c) }) })
	}
}

func (x *Intersection) code(c *uper.Coder) {
	has := c.Optional(5, x.Name != "", x.LaneWidth > 0)
	codeName(c, has[0], &x.Name)
	codeReferenceID(c, &x.Region, &x.ID)
	uper.Field(c, &x.Revision, 0, 127)
	c.Extensible(func() {
		has := c.Optional(2)
		x.codeWith(c, longitude)
		skipIf(c, has[0], 16) // elevation
		skipRegional(c, has[1])
	})
	if has[1] {
		laneWidth.code(c, &x.LaneWidth)
	}
	if has[2] {
		skipSpeedLimits(c)
	}
	uper.List(c, &x.Lanes, upTo255, func(l *Lane, c *uper.Coder) { c.Extensible(func() { l.code(c, x) }) })
	if has[3] { // zones of priority
		c.Each(upTo32, func() { c.Extensible(func() { skipOneRegional(c) }) })
	}
	skipRegional(c, has[4])
}

func skipSpeedLimits(c *uper.Coder) {
	c.Each(uper.Size{Min: 1, Max: 9}, func() {
		c.ExtensibleEnum(0, 13)
		c.Skip(13)
	})
}

func (l *Lane) code(c *uper.Coder, x *Intersection) {
	has := c.Optional(7, false, false, false, l.Maneuvers != 0, len(l.Connections) > 0)
	codeByte(c, &l.ID)
	codeName(c, has[0], new(string))
	skipIf(c, has[1], 4) // the approaches
	skipIf(c, has[2], 4)
	l.codeAttributes(c)
	l.Maneuvers.codeIf(c, has[3])
	switch c.ExtensibleChoice(0, 2) {
	case 0:
		l.codeNodes(c, x)
	case 1:
		c.Extensible(func() { skipComputedLane(c) })
	}
	if has[4] {
		uper.List(c, &l.Connections, upTo16, (*Connection).code)
	}
	if has[5] {
		c.Skip(8 * c.Count(0, uper.Size{Min: 1, Max: 5})) // overlaid lanes
	}
	skipRegional(c, has[6])
}

func (l *Lane) codeAttributes(c *uper.Coder) {
	regional := c.Flag(false)
	codeFlag(c, &l.Ingress)
	codeFlag(c, &l.Egress)
	c.Skip(10) // who shares the lane
	use := c.ExtensibleChoice(int(l.Use), 8)
	if c.Reading() {
		l.Use = uint8(use)
	}
	if use == 0 { // each use has its own flags
		c.Skip(c.Count(8, uper.Size{Min: 8, Max: 8, Extensible: true}))
	} else if use > 0 {
		c.Skip(16)
	}
	if regional {
		skipOneRegional(c)
	}
}

// nodeBits are the widths in which a node can give its offset from the one before, in centimetres.
var nodeBits = [...]int{10, 11, 12, 13, 14, 16}

func (l *Lane) codeNodes(c *uper.Coder, x *Intersection) {
	if len(l.Widths) > 0 && (len(l.Widths) != len(l.Nodes) || !(x.LaneWidth > 0) || slices.ContainsFunc(l.Widths, math.IsNaN)) {
		c.Fail(fmt.Errorf("lane %d has widths, which need a number for each node and the intersection's lane width", l.ID))
	}
	var last Offset // in centimetres, as is width
	var widths []float64
	width := math.Round(x.LaneWidth * 100)
	uper.List(c, &l.Nodes, uper.Size{Min: 2, Max: 63}, func(n *Offset, c *uper.Coder) {
		var widening int64
		if len(l.Widths) > 0 {
			widening = int64(max(-512, min(math.Round(l.Widths[len(widths)]*100)-width, 511)))
		}
		c.Extensible(func() {
			attributes := c.Flag(widening != 0)
			last = codeNode(c, *n, last, x.Position)
			if c.Reading() {
				*n = Offset{last.East / 100, last.North / 100}
			}
			if attributes {
				c.Extensible(func() { widening = codeNodeAttributes(c, widening) })
			}
		})
		width += float64(widening)
		widths = append(widths, width/100)
	})
	if c.Reading() && x.LaneWidth > 0 && slices.ContainsFunc(widths, func(w float64) bool { return w != x.LaneWidth }) {
		l.Widths = widths
	}
}

// codeNode codes a node in the narrowest form that holds it. last and the result are in centimetres.
func codeNode(c *uper.Coder, n, last Offset, centre Position) Offset {
	east, north := math.Round(n.East*100)-last.East, math.Round(n.North*100)-last.North
	form := 0
	for form < len(nodeBits) && !(max(east, north, -east-1, -north-1) < float64(int(1)<<(nodeBits[form]-1))) {
		form++
	}
	switch form = int(c.Int(int64(form), 0, 7)); form {
	case 6:
		p := centre.Add(n)
		longitude.code(c, &p.Lon)
		latitude.code(c, &p.Lat)
		o := centre.To(p)
		return Offset{math.Round(o.East * 100), math.Round(o.North * 100)}
	case 7:
		skipOneRegional(c)
		return Offset{nan, nan}
	}
	half := int64(1) << (nodeBits[form] - 1)
	last.East += float64(c.Int(int64(east), -half, half-1))
	last.North += float64(c.Int(int64(north), -half, half-1))
	return last
}

// codeNodeAttributes codes a node's change of width, in centimetres, and skips the rest.
func codeNodeAttributes(c *uper.Coder, widening int64) int64 {
	has, upTo8 := c.Optional(7, false, false, false, false, widening != 0), uper.Size{Min: 1, Max: 8}
	for i, values := range [...]int{12, 38, 38} { // of the node; of the segment, switched off and on
		if has[i] {
			c.Each(upTo8, func() { c.ExtensibleEnum(0, values) })
		}
	}
	if has[3] {
		c.Each(upTo8, func() {
			switch c.ExtensibleChoice(0, 7) {
			case 0, 4: // angles of the lane
				c.Skip(9)
			case 1, 2, 3: // angles of its crown
				c.Skip(8)
			case 5:
				skipSpeedLimits(c)
			case 6:
				skipRegional(c, true)
			}
		})
	}
	if has[4] {
		widening = c.Int(widening, -512, 511)
	}
	skipIf(c, has[5], 10) // the change of elevation
	skipRegional(c, has[6])
	return widening
}

func skipComputedLane(c *uper.Coder) {
	has := c.Optional(4)
	c.Skip(8)
	for range 2 { // offsets east and north, each small or large
		skipIf(c, c.Flag(false), 4)
		c.Skip(12)
	}
	for i, bits := range [...]int{15, 12, 12} { // rotation and scales
		skipIf(c, has[i], bits)
	}
	skipRegional(c, has[3])
}

func (n *Connection) code(c *uper.Coder) {
	has := c.Optional(4, false, n.Group != 0)
	maneuver := c.Flag(n.Maneuver != 0)
	codeByte(c, &n.Lane)
	n.Maneuver.codeIf(c, maneuver)
	if has[0] {
		skipReferenceID(c) // of another intersection
	}
	if has[1] {
		codeByte(c, &n.Group)
	}
	skipIf(c, has[2], 8) // the class of users, and the connection's id
	skipIf(c, has[3], 8)
}
