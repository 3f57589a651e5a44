package trace

import (
	"context"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

// inDegrees reports whether the positions are longitude and latitude. Without a setting the
// speeds must prove it: nobody drives at a metre a second among points within one step of each other.
func (v *ns2Survey) inDegrees(o Options) bool {
	if o.Coordinates != "" || v.ours || o.AsInNS2 {
		return o.Coordinates == degrees
	}
	return v.fastest >= 1 && v.looksLikeDegrees() && v.longitudeFirst()
}

// project turns the first positions into metres, on the plane that touches the Earth at the
// first of them. It goes through the file again, to find a position that does not fit there.
func (v *ns2Survey) project(ctx context.Context, path string, open commandOpener, o Options) (err error) {
	movers := v.byNumber()
	v.plane = newPlane(movers[0].from.X, movers[0].from.Y)
	for _, m := range movers {
		if m.from, err = v.plane.project(m.from); err != nil {
			return textfile.ErrorAt(path, m.line, "%w", err)
		}
		m.to = m.from
	}
	_, err = scanCommands(ctx, path, open, func(r *ns2Reader, c *command) error {
		if err := v.plane.projectMove(c, sim.Point{}, o.Waypoints); err != nil {
			return r.Errorf("%w", err)
		}
		return nil
	})
	return err
}

// projectMove turns a command in degrees into one in metres, for a node that has come to here.
func (p *plane) projectMove(c *command, here sim.Point, waypoints bool) (err error) {
	var from sim.Point
	from.X, from.Y = p.lonLat(here)
	switch {
	case c.verb >= start, c.verb == setdest && c.speed == 0 && !waypoints: // it goes nowhere
		return nil
	case c.verb == setX:
		c.verb, c.to.Y = jump, from.Y
	case c.verb == setY:
		c.verb, c.to.X = jump, from.X
	}
	stated := c.to.Distance(from)
	c.to, err = p.project(c.to)
	if c.derived && stated > 0 {
		c.speed *= c.to.Distance(here) / stated
	}
	return err
}
