package trace

import (
	"errors"
	"fmt"
	"math"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/sim"
)

// The WGS 84 ellipsoid.
const (
	equatorRadius = 6378137.0
	flattening    = 1 / 298.257223563
	eccentricity2 = flattening * (2 - flattening)
)

// PlaneReach is how far from its origin a plane is used, in metres. Distances
// there are short by up to 0.3 %.
const PlaneReach = 500e3

// plane is the plane that touches the Earth at an origin, with axes east and north.
type plane struct {
	lon, sinLat, cosLat float64
	origin              [3]float64
}

func radians(degrees float64) float64 { return degrees * math.Pi / 180 }

func newPlane(lon, lat float64) *plane {
	p := &plane{lon: lon, origin: earthCentred(0, lat)}
	p.sinLat, p.cosLat = math.Sincos(radians(lat))
	return p
}

// LonLatAround returns the LonLat of a map whose origin is at a longitude and latitude.
// It is the projection that traces in degrees get.
func LonLatAround(lon, lat float64) func(sim.Point) (lon, lat float64) {
	return newPlane(lon, lat).lonLat
}

func earthCentred(lon, lat float64) [3]float64 {
	sinLon, cosLon := math.Sincos(radians(lon))
	sinLat, cosLat := math.Sincos(radians(lat))
	n := equatorRadius / math.Sqrt(1-eccentricity2*sinLat*sinLat)
	return [3]float64{n * cosLat * cosLon, n * cosLat * sinLon, n * (1 - eccentricity2) * sinLat}
}

// project turns degrees into metres. It rounds to a tenth of a millimetre, which
// hides the last bits in which processors differ.
func (p *plane) project(degrees sim.Point) (sim.Point, error) {
	if !couldBeDegrees(degrees) {
		if couldBeDegrees(swapped(degrees)) {
			return sim.Point{}, fmt.Errorf("(%g, %g) is not a longitude and a latitude; %w", degrees.X, degrees.Y, errSwapped)
		}
		return sim.Point{}, fmt.Errorf("(%g, %g) is not a longitude and a latitude in decimal degrees", degrees.X, degrees.Y)
	}
	c := earthCentred(degrees.X-p.lon, degrees.Y)
	out, east, up := c[0]-p.origin[0], c[1], c[2]-p.origin[2]
	if out*out+east*east+up*up > PlaneReach*PlaneReach {
		return sim.Point{}, fmt.Errorf("longitude %g, latitude %g is over %g km from the first position", degrees.X, degrees.Y, PlaneReach/1000)
	}
	north := p.cosLat*up - p.sinLat*out
	return sim.Point{X: math.Round(east*1e4) / 1e4, Y: math.Round(north*1e4) / 1e4}, nil
}

// heading turns a heading from true north, at a longitude and latitude, to the plane's north. The two are one on the origin's meridian.
func (p *plane) heading(degrees sim.Point, heading float64) float64 {
	sinLon, cosLon := math.Sincos(radians(degrees.X - p.lon))
	sinLat, cosLat := math.Sincos(radians(degrees.Y))
	east := sim.Point{X: cosLon, Y: p.sinLat * sinLon}
	north := sim.Point{X: -sinLat * sinLon, Y: p.sinLat*sinLat*cosLon + p.cosLat*cosLat}
	d := sim.Direction(heading)
	turn := math.Remainder(east.Scale(d.X).Add(north.Scale(d.Y)).Heading()-heading, 360)
	if turn = math.Round(turn*100) / 100; turn == 0 { // as project rounds
		return heading
	}
	return math.Mod(heading+turn+720, 360)
}

// lonLat is the inverse of project: it drops from the plane to the ellipsoid.
func (p *plane) lonLat(at sim.Point) (lon, lat float64) {
	const stretch = 1 / (1 - eccentricity2)
	x, y, z := p.origin[0]-p.sinLat*at.Y, at.X, p.origin[2]+p.cosLat*at.Y
	a := p.cosLat*p.cosLat + stretch*p.sinLat*p.sinLat
	b := x*p.cosLat + stretch*z*p.sinLat
	c := x*x + y*y + stretch*z*z - equatorRadius*equatorRadius
	drop := (b - math.Sqrt(max(0, b*b-a*c))) / a
	x, z = x-drop*p.cosLat, z-drop*p.sinLat
	return math.Remainder(p.lon+math.Atan2(y, x)*180/math.Pi, 360), math.Atan2(stretch*z, math.Hypot(x, y)) * 180 / math.Pi
}

// emptyMap returns a map that has only the projection.
func (p *plane) emptyMap() (*traffic.Map, error) { return &traffic.Map{LonLat: p.lonLat}, nil }

func couldBeDegrees(p sim.Point) bool { return -180 <= p.X && p.X <= 360 && math.Abs(p.Y) <= 90 }

func swapped(p sim.Point) sim.Point { return sim.Point{X: p.Y, Y: p.X} }

// roughWay returns the metres from one longitude and latitude to another nearby.
func roughWay(from, to sim.Point) sim.Point {
	way := its.Position{Lat: from.Y, Lon: from.X}.To(its.Position{Lat: to.Y, Lon: to.X})
	return sim.Point{X: way.East, Y: way.North}
}

// The values of Options.Coordinates.
const (
	metres  = "metres"
	degrees = "degrees"
)

var errSwapped = errors.New("the two may be swapped")

// withColumnAdvice adds to the error of a table how its columns are swapped back.
func withColumnAdvice(err error) error {
	if !errors.Is(err, errSwapped) {
		return err
	}
	return fmt.Errorf("%w; if the latitude comes first, name the longitude's column as mobility.columns.x and the latitude's as y", err)
}

// spread gathers what tells degrees from metres when nothing moves.
type spread struct {
	box   sim.Box
	seen  bool
	fine  bool // some coordinate has more than two decimals
	finer bool // or more than three
}

func (s *spread) add(p sim.Point) {
	if !s.seen {
		s.box, s.seen = sim.Box{Min: p, Max: p}, true
	}
	s.box = s.box.Extend(p)
	s.fine = s.fine || math.Round(p.X*100)/100 != p.X || math.Round(p.Y*100)/100 != p.Y
	s.finer = s.finer || s.fine && (math.Round(p.X*1000)/1000 != p.X || math.Round(p.Y*1000)/1000 != p.Y)
}

func (s *spread) longitudeFirst() bool { return couldBeDegrees(s.box.Min) && couldBeDegrees(s.box.Max) }

// couldBeDegrees allows either order of longitude and latitude.
func (s *spread) couldBeDegrees() bool {
	return s.longitudeFirst() || couldBeDegrees(swapped(s.box.Min)) && couldBeDegrees(swapped(s.box.Max))
}

// within reports whether the points could be degrees, and as metres would lie this
// close together, away from the origin.
func (s *spread) within(metres float64) bool {
	size := s.box.Min.Distance(s.box.Max)
	return s.couldBeDegrees() && 0 < size && size < metres && s.box.Min.Length() > max(1, 2*size)
}

// looksLikeDegrees reports whether, as metres, the points would all lie within a
// step of each other, and be given to the millimetre.
func (s *spread) looksLikeDegrees() bool { return s.fine && s.within(1) }

// degreesWarning returns a warning for metres that are less clearly degrees, or nothing.
func (s *spread) degreesWarning() []string {
	if !s.within(1) && (!s.finer || !s.within(15)) {
		return nil
	}
	return []string{fmt.Sprintf("x and y are read as metres, which puts all nodes within %.2g m, but they may be longitude and latitude; mobility.coordinates settles it",
		s.box.Min.Distance(s.box.Max))}
}

// degreesOrMetres is the error for positions that look like degrees.
func (s *spread) degreesOrMetres() error {
	const text = "x and y look like longitude and latitude, but may be metres; set mobility.coordinates to degrees or metres"
	if s.longitudeFirst() {
		return errors.New(text)
	}
	return fmt.Errorf("%s; %w", text, errSwapped)
}

// checkNode refuses a node that no simulation could use.
func checkNode(n *traffic.Node) error {
	switch {
	case n.ID == "":
		return errors.New("the id is missing")
	case !(math.Abs(n.Pos.X) <= limits.Coordinate && math.Abs(n.Pos.Y) <= limits.Coordinate):
		return fmt.Errorf("%q is at (%g, %g), past the limit of %g m from the origin", n.ID, n.Pos.X, n.Pos.Y, float64(limits.Coordinate))
	case math.Abs(n.Speed) > limits.Speed:
		return fmt.Errorf("%q has a speed of %g m/s, past the limit of %g", n.ID, n.Speed, float64(limits.Speed))
	case math.Abs(n.Heading) > 720:
		return fmt.Errorf("%q has a heading of %g degrees; in a table, set mobility.columns.heading to none to ignore it", n.ID, n.Heading)
	case !(min(n.Length, n.Width, n.Height) >= 0 && max(n.Length, n.Width, n.Height) <= limits.Coordinate):
		return fmt.Errorf("%q has a size of %g by %g by %g m", n.ID, n.Length, n.Width, n.Height)
	}
	return nil
}
