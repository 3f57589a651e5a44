package standard

import (
	"fmt"
	"math"
	"time"

	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// start is the date at which a run's clock reads 0, unless it keeps time with an outside device.
var start = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

// Codec gives a run's places and times as messages have them.
type Codec struct {
	Epoch       its.Time // at which the run's clock reads 0
	Unprojected bool     // places were needed, and the map has no projection

	load    func() (*mobility.Map, error)
	fail    func(error)
	centre  *sim.Point // of the flat earth; nil until Meet
	project earth      // nil until it is needed
	sizes   map[beaconForm]int
}

// NewCodec returns the codec of a run, whose map it loads only when it must. load may be nil.
func NewCodec(load func() (*mobility.Map, error), fail func(error)) *Codec {
	return &Codec{Epoch: its.TimeOf(start), load: load, fail: fail, sizes: map[beaconForm]int{}}
}

// Time converts an instant of the run.
func (c *Codec) Time(t sim.Time) its.Time { return c.Epoch + its.Time(t.Milliseconds()) }

// Locate converts a point of the map.
func (c *Codec) Locate(p sim.Point) its.Position { return c.earth()(p) }

// TrueHeading converts a heading on the map at a point.
func (c *Codec) TrueHeading(p sim.Point, heading float64) float64 {
	return c.earth().heading(p, heading)
}

// earth converts from the map's plane.
type earth func(sim.Point) its.Position

// Meet takes the place of each node that joins. A map without a projection is laid on the equator, and is
// true only near it. So 0° N, 0° E is the corner of a 100 km grid that is nearest to the first node.
func (c *Codec) Meet(p sim.Point) {
	const grid = 100e3
	if c.centre == nil {
		c.centre = &sim.Point{X: grid * math.Round(p.X/grid), Y: grid * math.Round(p.Y/grid)}
	}
}

// Centre returns the point that lies at 0° N, 0° E if the map has no projection.
func (c *Codec) Centre() sim.Point {
	if c.centre == nil {
		return sim.Point{}
	}
	return c.centre.Add(sim.Point{}) // which turns −0 into 0
}

// flatEarth stands in for a projection.
func (c *Codec) flatEarth(p sim.Point) its.Position {
	p = p.Sub(c.Centre())
	return its.Position{}.Add(its.Offset{East: p.X, North: p.Y})
}

// heading turns a heading from the map's north to true north.
func (e earth) heading(p sim.Point, heading float64) float64 {
	o := e(p).To(e(p.Add(sim.Direction(heading))))
	return sim.Point{X: o.East, Y: o.North}.Heading()
}

func (c *Codec) earth() earth {
	if c.project != nil {
		return c.project
	}
	c.project, c.Unprojected = c.flatEarth, true
	if c.load == nil {
		return c.project
	}
	if m, err := c.load(); err != nil {
		c.fail(fmt.Errorf("messages need the map's projection: %w", err))
	} else if m != nil && m.LonLat != nil {
		c.Unprojected, c.project = false, func(p sim.Point) its.Position {
			lon, lat := m.LonLat(p)
			return its.Position{Lat: lat, Lon: lon}
		}
	}
	return c.project
}
