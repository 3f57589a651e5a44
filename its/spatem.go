package its

import "github.com/v2xbridge/v2xbridge/its/internal/uper"

// SPATEM gives the phase and timing of traffic lights (ETSI TS 103 301).
type SPATEM struct {
	Station       uint32    `json:"station"`
	Intersections []Signals `json:"intersections"`
}

// Signals is the state of the lights at one intersection.
type Signals struct {
	// Region and ID are those of the Intersection in a MAPEM.
	Region   uint16 `json:"region"`
	ID       uint16 `json:"id"`
	Revision uint8  `json:"revision"` // 0 to 127
	// Minute of the year and Second within it give the time of the message, in UTC.
	Minute float64       `json:"minute"`
	Second float64       `json:"second"`
	Groups []SignalGroup `json:"groups"`
}

// SignalGroup is the lights of some connections, which always show the same.
type SignalGroup struct {
	ID uint8 `json:"id"`
	// Phases are the present one and up to 15 that follow.
	Phases []Phase `json:"phases"`
}

// Phase is a time in which a light does not change. Its times are seconds
// into the present hour of UTC, or into the next if they would be past.
type Phase struct {
	Light     Light   `json:"light"`
	MinEnd    float64 `json:"min_end"`
	MaxEnd    float64 `json:"max_end"`
	LikelyEnd float64 `json:"likely_end"`
}

// Light is what a signal shows. 0 is unavailable.
type Light uint8

// The lights. Traffic with a permissive one must give way to some other.
const (
	Dark Light = 1 + iota
	StopThenGo
	Red
	RedAmber
	PermissiveGreen
	ProtectedGreen
	PermissiveAmber
	ProtectedAmber
	FlashingAmber
)

// Kind implements Message.
func (*SPATEM) Kind() string { return "spatem" }

// Port implements Message.
func (*SPATEM) Port() uint16 { return PortSPATEM }

var (
	minuteOfYear = quantity{perUnit: 1, hi: 527040, unavailable: 527040}
	timeMark     = quantity{perUnit: 10, hi: 36001, unavailable: 36001}
	upTo16       = uper.Size{Min: 1, Max: 16}
	upTo32       = uper.Size{Min: 1, Max: 32}
	upTo255      = uper.Size{Min: 1, Max: 255}
)

func (m *SPATEM) code(c *uper.Coder) {
	codeStation(c, &m.Station)
	c.Skip(1) // extensions come last
	has := c.Optional(3)
	var minute float64
	minuteOfYear.codeIf(c, has[0], &minute)
	codeName(c, has[1], new(string))
	uper.List(c, &m.Intersections, upTo32, func(s *Signals, c *uper.Coder) {
		c.Extensible(func() { s.code(c) })
		if c.Reading() && !known(s.Minute) {
			s.Minute = minute
		}
	})
}

func (s *Signals) code(c *uper.Coder) {
	has := c.Optional(6, false, known(s.Minute), known(s.Second))
	codeName(c, has[0], new(string))
	codeReferenceID(c, &s.Region, &s.ID)
	uper.Field(c, &s.Revision, 0, 127)
	c.Skip(16) // the controller's status
	minuteOfYear.codeIf(c, has[1], &s.Minute)
	secondInMinute.codeIf(c, has[2], &s.Second)
	if has[3] {
		c.Skip(8 * c.Count(0, upTo16)) // the enabled lanes
	}
	uper.List(c, &s.Groups, upTo255, func(g *SignalGroup, c *uper.Coder) { c.Extensible(func() { g.code(c) }) })
	skipManeuverAssists(c, has[4])
	skipRegional(c, has[5])
}

func (g *SignalGroup) code(c *uper.Coder) {
	has := c.Optional(3)
	codeName(c, has[0], new(string))
	codeByte(c, &g.ID)
	uper.List(c, &g.Phases, upTo16, func(p *Phase, c *uper.Coder) { c.Extensible(func() { p.code(c) }) })
	skipManeuverAssists(c, has[1])
	skipRegional(c, has[2])
}

func (p *Phase) code(c *uper.Coder) {
	has := c.Optional(3, known(p.MinEnd) || known(p.MaxEnd) || known(p.LikelyEnd))
	uper.Field(c, &p.Light, 0, int64(FlashingAmber))
	unset(c, &p.MinEnd, &p.MaxEnd, &p.LikelyEnd)
	if has[0] {
		times := c.Optional(5, false, known(p.MaxEnd), known(p.LikelyEnd))
		skipIf(c, times[0], 16) // the start
		timeMark.code(c, &p.MinEnd)
		timeMark.codeIf(c, times[1], &p.MaxEnd)
		timeMark.codeIf(c, times[2], &p.LikelyEnd)
		skipIf(c, times[3], 4)  // confidence
		skipIf(c, times[4], 16) // when the phase comes again
	}
	if has[1] {
		c.Each(upTo16, func() { c.Extensible(func() { skipAdvisorySpeed(c) }) })
	}
	skipRegional(c, has[2])
}

func skipAdvisorySpeed(c *uper.Coder) {
	has := c.Optional(5)
	c.ExtensibleEnum(0, 4)
	for i, bits := range [...]int{9, 3, 14, 8} { // speed, confidence, distance, class
		skipIf(c, has[i], bits)
	}
	skipRegional(c, has[4])
}

func skipManeuverAssists(c *uper.Coder, present bool) {
	assist := func() {
		has := c.Optional(5)
		c.Skip(8)
		for i, bits := range [...]int{14, 14, 1, 1} { // queue, storage, wait on stop, pedestrians
			skipIf(c, has[i], bits)
		}
		skipRegional(c, has[4])
	}
	if present {
		c.Each(upTo16, func() { c.Extensible(assist) })
	}
}
