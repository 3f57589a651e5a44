package trace

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

const gpxRoot = "gpx"

// gpxReader reads GPX 1.0 and 1.1. Each track is a node. In a file without track
// points, each waypoint is a standing node.
type gpxReader struct {
	io.Closer
	xml       *xml.Decoder
	path      string
	parents   []string
	name, id  string // of the present track; the id is given at its first point
	taken     map[string]bool
	tracked   bool
	waypoints []sample
}

// gpxPoint has the speed and the course of GPX 1.0, and the places where the
// extensions of 1.1 put them.
type gpxPoint struct {
	Lat        string `xml:"lat,attr"`
	Lon        string `xml:"lon,attr"`
	Time       string `xml:"time"`
	Name       string `xml:"name"`
	Fix        string `xml:"fix"`
	Speed      string `xml:"speed"`
	Course     string `xml:"course"`
	Extensions struct {
		Speed        string `xml:"speed"`
		Course       string `xml:"course"`
		GarminSpeed  string `xml:"TrackPointExtension>speed"`
		GarminCourse string `xml:"TrackPointExtension>course"`
	} `xml:"extensions"`
}

func openGPX(path string) (sampleReader, error) {
	r, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	return &gpxReader{Closer: r, xml: textfile.NewXMLDecoder(r), path: path, taken: map[string]bool{}}, nil
}

func (r *gpxReader) traits() traits { return traits{place: "line", coordinates: degrees} }

func (r *gpxReader) read(s *sample) error {
	for {
		token, err := r.xml.Token()
		if errors.Is(err, io.EOF) {
			return r.nextWaypoint(s)
		}
		found := false
		switch element := token.(type) {
		case xml.StartElement:
			found, err = r.take(&element, s)
		case xml.EndElement:
			r.parents = r.parents[:len(r.parents)-1]
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return textfile.ErrorAt(r.path, syntax.Line, "the GPX is damaged or cut short: %s", syntax.Msg)
		} else if err != nil && !errors.Is(err, sim.ErrInput) {
			return sim.BadInput("%s: %w", r.path, err)
		} else if err != nil || found {
			return err
		}
	}
}

func (r *gpxReader) nextWaypoint(s *sample) error {
	if r.tracked || len(r.waypoints) == 0 {
		if len(r.taken) == 0 {
			return sim.BadInput("%s: the GPX has no track points and no waypoints; a planned route has no times to replay", r.path)
		}
		return io.EOF
	}
	*s, r.waypoints = r.waypoints[0], r.waypoints[1:]
	s.ID = r.freeID(s.ID)
	return nil
}

// take acts on the start of an element, and reports whether it gave a sample.
func (r *gpxReader) take(element *xml.StartElement, s *sample) (found bool, err error) {
	switch name := element.Name.Local; {
	case name == "name" && len(r.parents) == 2 && r.parents[1] == "trk":
		return false, r.xml.DecodeElement(&r.name, element)
	case name == "trkpt" || name == "wpt":
		line, _ := r.xml.InputPos()
		var p gpxPoint
		if err := r.xml.DecodeElement(&p, element); err != nil {
			return false, err
		}
		*s = sample{line: line}
		if err := p.fill(s, name == "trkpt"); err != nil {
			return false, badRow{textfile.ErrorAt(r.path, line, "%w", err)}
		}
		if name == "wpt" {
			s.ID = p.Name
			if len(r.waypoints) <= limits.Nodes { // one too many is refused later
				r.waypoints = append(r.waypoints, *s)
			}
			return false, nil
		}
		if r.id == "" {
			r.id = r.freeID(r.name)
		}
		s.ID, r.tracked = r.id, true
		return true, nil
	case name == "trk":
		r.name, r.id = "", ""
	}
	r.parents = append(r.parents, element.Name.Local)
	return false, nil
}

// freeID names a node, after its file if need be, and numbers those that share a name.
func (r *gpxReader) freeID(name string) string {
	name = cmp.Or(strings.TrimSpace(name), fileID(r.path))
	id := name
	for n := len(r.taken) + 1; r.taken[id]; n++ {
		id = fmt.Sprint(name, "-", n)
	}
	r.taken[id] = true
	return id
}

func (p *gpxPoint) fill(s *sample, timed bool) (err error) {
	s.Speed, s.Heading = unknown, unknown
	more := &p.Extensions
	for _, f := range [...]struct {
		name, text string
		into       *float64
		required   bool
	}{
		{"lon", p.Lon, &s.Pos.X, true}, {"lat", p.Lat, &s.Pos.Y, true},
		{"speed", cmp.Or(p.Speed, more.Speed, more.GarminSpeed), &s.Speed, false},
		{"course", cmp.Or(p.Course, more.Course, more.GarminCourse), &s.Heading, false},
	} {
		if v, ok := textfile.ParseFloat([]byte(strings.TrimSpace(f.text))); ok {
			*f.into = v
		} else if f.required {
			return fmt.Errorf("%s is %.40q, which is not a finite number", f.name, f.text)
		}
	}
	switch text := strings.TrimSpace(p.Time); {
	case !timed:
	case strings.TrimSpace(p.Fix) == "none":
		err = errors.New("the receiver had no fix at this point")
	case text == "":
		err = errors.New("the point has no time")
	default:
		s.time, err = parseClock(text)
	}
	return err
}
