package sumo

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Map is what the network and the additional files say of the surroundings.
type Map struct {
	traffic.Map     // its LonLat is nil unless the network is in a UTM projection
	Skipped     int // buildings that have no area, or no place in the network's coordinates
}

const defaultLaneWidth = 3.2

// ReadMap reads the network and the polygons of the configuration.
func (c *Config) ReadMap() (*Map, error) {
	var (
		m       Map
		zone    *utm
		located bool
	)
	visit := func(e element) error {
		switch e.Name.Local {
		case "location":
			if !located { // the network's, which comes first
				located, zone = true, parseUTM(e.attr("projParameter"), e.attr("netOffset"))
			}
		case "lane":
			return m.addLane(e)
		case "poly":
			return m.addPolygon(e, zone)
		}
		return nil
	}
	for _, file := range c.Files("net-file", "additional-files") {
		if err := scan(file, visit); err != nil {
			return nil, err
		}
	}
	if zone != nil {
		m.LonLat = zone.lonLat
	}
	return &m, nil
}

func (m *Map) addLane(e element) error {
	shape, err := parseShape(e.attr("shape"))
	if len(shape) < 2 {
		return err
	}
	width, err := strconv.ParseFloat(e.attr("width"), 64)
	if err != nil || !(width > 0 && width < limits.Coordinate) {
		width = defaultLaneWidth
	}
	m.Roads = append(m.Roads, traffic.Road{Shape: shape, Width: width})
	return nil
}

func (m *Map) addPolygon(e element, zone *utm) error {
	if kind := e.attr("type"); kind != "building" && !strings.HasPrefix(kind, "building.") {
		return nil
	}
	outline, err := parseShape(e.attr("shape"))
	if err != nil {
		return err
	}
	if isTrue(e.attr("geo")) {
		if zone == nil {
			outline = nil
		}
		for i, p := range outline {
			outline[i] = zone.project(p.X, p.Y)
		}
	}
	outline = slices.Compact(outline)
	if n := len(outline); n > 1 && outline[0] == outline[n-1] {
		outline = outline[:n-1]
	}
	area := 0.0
	for i := 2; i < len(outline); i++ {
		area += math.Abs(outline[i-1].Sub(outline[0]).Cross(outline[i].Sub(outline[0]))) / 2
	}
	if area > 1e-6 {
		m.Buildings = append(m.Buildings, outline)
	} else {
		m.Skipped++
	}
	return nil
}

// parseShape reads points "x,y" or "x,y,z" parted by blanks.
func parseShape(text string) (shape []sim.Point, err error) {
	for point := range strings.FieldsSeq(text) {
		xs, rest, _ := strings.Cut(point, ",")
		ys, _, _ := strings.Cut(rest, ",")
		x, errX := strconv.ParseFloat(xs, 64)
		y, errY := strconv.ParseFloat(ys, 64)
		if errX != nil || errY != nil || !(max(math.Abs(x), math.Abs(y)) <= limits.Coordinate) {
			return nil, fmt.Errorf("%.40q in a shape is not a point on a map", point)
		}
		shape = append(shape, sim.Point{X: x, Y: y})
	}
	return shape, nil
}
