package its

import (
	"math"

	"github.com/v2xbridge/v2xbridge/its/internal/uper"
)

// SafetyExtensions is the part II that SAE J2945/1 asks of every BSM.
type SafetyExtensions struct {
	// Events has J2735's 13 flags, the first in the highest of those bits. See HardBraking.
	Events uint16      `json:"events"`
	Path   []PathPoint `json:"path"` // up to 23
	// Curvature of the way ahead is 1 over its radius: positive to the right, 0 if it is straight.
	Curvature float64 `json:"curvature"`
}

// HardBraking is the event of a vehicle that brakes harder than 0.4 g.
const HardBraking = 1 << (eventFlags - 1 - 7)

const eventFlags = 13

var (
	pathOffset = quantity{perUnit: 1e7, lo: -131072, hi: 131071, unavailable: -131072}
	pathAge    = quantity{perUnit: 100, lo: 1, hi: 65535, unavailable: 65535}
)

func (m *BSM) codePartTwo(c *uper.Coder) {
	const safety = 0
	for range c.Count(1, uper.Size{Min: 1, Max: 8}) {
		if c.Int(safety, 0, 63) != safety {
			c.Open(nil)
			continue
		}
		if c.Reading() {
			m.Safety = new(SafetyExtensions)
		}
		c.Open(func(c *uper.Coder) { m.Safety.code(c, m.Position) })
	}
}

func (s *SafetyExtensions) code(c *uper.Coder, vehicle Position) {
	c.Skip(1) // the lights and the extensions come last
	has := c.Optional(4, s.Events != 0, len(s.Path) > 0, known(s.Curvature))
	if has[0] {
		flags := c.Count(eventFlags, uper.Size{Min: eventFlags, Max: eventFlags, Extensible: true})
		uper.Field(c, &s.Events, 0, 1<<eventFlags-1)
		c.Skip(max(0, flags-eventFlags)) // of later editions
	}
	if has[1] {
		c.Extensible(func() { s.codePath(c, vehicle) })
	}
	unset(c, &s.Curvature)
	if has[2] {
		c.Extensible(func() { s.codePrediction(c) })
	}
}

// codePath codes a PathHistory. Unlike a CAM's, it gives every point from the same anchor.
func (s *SafetyExtensions) codePath(c *uper.Coder, anchor Position) {
	has := c.Optional(2)
	if has[0] {
		c.Extensible(func() { anchor = readFullPosition(c) })
	}
	skipIf(c, has[1], 8) // the state of the satellite receiver
	uper.List(c, &s.Path, uper.Size{Min: 1, Max: 23}, func(p *PathPoint, c *uper.Coder) {
		c.Extensible(func() {
			has := c.Optional(3)
			codePathOffset(c, &p.Lat, anchor.Lat)
			codePathOffset(c, &p.Lon, anchor.Lon)
			c.Int(-2048, -2048, 2047) // the elevation: unavailable
			pathAge.code(c, &p.Age)
			for i, bits := range [...]int{13, 32, 8} { // speed, accuracy, heading
				skipIf(c, has[i], bits)
			}
		})
	})
}

// codePathOffset codes a latitude or longitude as the anchor's less the point's, which is the sign
// that real units send. A point over 0.013 degrees away is unavailable.
func codePathOffset(c *uper.Coder, v *float64, anchor float64) {
	anchor = math.Round(anchor*1e7) / 1e7
	offset := anchor - *v
	if math.Abs(offset) > pathOffset.value(pathOffset.hi) {
		offset = nan
	}
	pathOffset.code(c, &offset)
	if c.Reading() {
		*v = math.Round((anchor-offset)*1e7) / 1e7
	}
}

// readFullPosition reads the position of a FullPositionVector.
func readFullPosition(c *uper.Coder) (p Position) {
	has := c.Optional(8)
	if has[0] {
		date := c.Optional(7)
		for i, bits := range [...]int{12, 4, 5, 5, 6, 16, 11} { // from the year to the second, and the zone
			skipIf(c, date[i], bits)
		}
	}
	saeLongitude.code(c, &p.Lon)
	latitude.code(c, &p.Lat)
	for i, bits := range [...]int{16, 15, 16, 32, 6, 8, 8} { // elevation, heading, speed, accuracy, three confidences
		skipIf(c, has[1+i], bits)
	}
	return p
}

func (s *SafetyExtensions) codePrediction(c *uper.Coder) {
	const straight = 32767
	radius := int64(straight) // in tenths of a metre
	if r := math.Round(10 / s.Curvature); math.Abs(r) < straight {
		radius = int64(r)
	}
	radius = c.Int(radius, -straight, straight)
	c.Int(0, 0, 200) // no confidence is given
	switch {
	case !c.Reading() || radius == 0:
	case radius == straight:
		s.Curvature = 0
	default:
		s.Curvature = 10 / float64(radius)
	}
}
