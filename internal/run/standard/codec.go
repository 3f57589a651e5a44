package standard

import (
	"fmt"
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
	project earth // nil until it is needed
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

// flatEarth stands in for a projection.
func flatEarth(p sim.Point) its.Position {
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
	c.project, c.Unprojected = flatEarth, true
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
