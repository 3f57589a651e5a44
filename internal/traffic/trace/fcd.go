package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

const fcdRoot = "fcd-export"

// SUMO copies its options into a comment above the root.
var (
	geoOption       = regexp.MustCompile(`<fcd-output\.geo\s+value="(?i:true|1|yes|on|x|t)"`)
	skipEmptyOption = regexp.MustCompile(`<fcd-output\.skip-empty\s+value="(?i:true|1|yes|on|x|t)"`)
)

// fcdReader reads SUMO's floating car data as XML.
type fcdReader struct {
	io.Closer
	tags     *tagScanner
	form     traits
	depth    int // 1 in the root, 2 in a time step
	rooted   bool
	stepping bool // the first step has begun
	time     sim.Time
	vehicle  sim.Point // of the last vehicle, or unknown if this step has had none
	lastType string
	omissions
}

func openFCD(path string) (sampleReader, error) {
	r, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	form := traits{place: "line", ordered: true, stepped: true, everyStep: true, fromSUMO: true}
	return &fcdReader{Closer: r, tags: newTagScanner(r, path), form: form}, nil
}

func (r *fcdReader) traits() traits {
	r.form.notes = r.notes()
	return r.form
}

func (r *fcdReader) read(s *sample) error {
	for r.tags.Scan() {
		if found, err := r.take(r.tags.Bytes(), s); err != nil {
			return r.tags.errorf("%w", err)
		} else if found {
			return nil
		}
	}
	if err := r.tags.err(); err != nil {
		return err
	}
	if r.depth > 0 || !r.rooted {
		return r.tags.errorf("the file ends before </%s>; it is cut short", fcdRoot)
	}
	return io.EOF
}

// take acts on one tag, and reports whether it gave a sample.
func (r *fcdReader) take(tag []byte, s *sample) (found bool, err error) {
	switch {
	case len(tag) == 0 || tag[0] == '/' && r.depth == 0:
		return false, fmt.Errorf("stray <%.40s>", tag)
	case tag[0] == '!' || tag[0] == '?':
		if string(tag) == inMetres {
			r.form.coordinates, r.form.ours = metres, true
		} else if r.depth == 0 {
			r.form.geoOption = r.form.geoOption || geoOption.Match(tag)
			r.form.everyStep = r.form.everyStep && !skipEmptyOption.Match(tag)
		}
		return false, nil
	case tag[0] == '/':
		r.depth--
		return false, nil
	}
	depth := r.depth
	tag, closed := bytes.CutSuffix(tag, []byte{'/'})
	if !closed {
		r.depth++
	}
	name, attributes := cutName(tag)
	*s = sample{time: r.time, line: r.tags.line}
	switch {
	case depth == 0 && string(name) == fcdRoot:
		r.rooted = true
	case depth == 0:
		return false, fmt.Errorf("the root is <%.40s>, where SUMO's floating car data has <%s>", name, fcdRoot)
	case depth == 1 && string(name) == "timestep":
		err := r.step(attributes)
		s.time = r.time
		return true, err
	case depth == 2 && (string(name) == "vehicle" || string(name) == "person"):
		s.Person = string(name) == "person"
		return r.node(attributes, s)
	case depth >= 2 && string(name) == "container":
		r.containers++
	case depth > 2 && string(name) == "person":
		r.passengers++
	case depth == 1 && string(name) == "metadata", string(name) == "param":
	case depth <= 2 && r.stepping || string(name) == "vehicle" || string(name) == "timestep":
		return false, fmt.Errorf("<%.40s> does not belong here", name)
	default: // SUMO can write its options as elements, before the first step
		r.form.geoOption = r.form.geoOption || geoOption.Match(append([]byte{'<'}, tag...))
	}
	return false, nil
}

var errAttributes = errors.New(`the attributes are not of the form name="value"`)

func (r *fcdReader) step(attributes []byte) (err error) {
	r.stepping, r.vehicle.X = true, unknown
	for len(attributes) > 0 {
		name, from, to, rest := cutAttribute(attributes)
		if rest == 0 {
			return errAttributes
		}
		if string(attributes[:name]) == "time" {
			r.time, err = parseTime(attributes[from:to])
			return err
		}
		attributes = attributes[rest:]
	}
	return errors.New("the step has no time")
}

func (r *fcdReader) node(attributes []byte, s *sample) (found bool, err error) {
	s.Pos, s.Speed, s.Heading = sim.Point{X: unknown, Y: unknown}, unknown, unknown
	var carrier []byte
	for len(attributes) > 0 && err == nil {
		nameEnd, from, to, rest := cutAttribute(attributes)
		if rest == 0 {
			return false, errAttributes
		}
		name, value := attributes[:nameEnd], attributes[from:to]
		attributes = attributes[rest:]
		var number *float64
		switch string(name) {
		case "id":
			s.ID = unescape(value)
		case "type":
			if string(value) != r.lastType || bytes.IndexByte(value, '&') >= 0 {
				r.lastType = unescape(value)
			}
			s.Type = r.lastType
		case "vClass":
			s.Class = unescape(value)
		case "x":
			number = &s.Pos.X
		case "y":
			number = &s.Pos.Y
		case "speed":
			number = &s.Speed
		case "angle":
			number = &s.Heading
		case "length":
			number = &s.Length
		case "width":
			number = &s.Width
		case "height":
			number = &s.Height
		case "vehicle":
			carrier = value
		case "jumped":
			s.jumpStated = true
			s.Jumped, err = parseFlag(value)
		}
		if number != nil {
			var ok bool
			if *number, ok = textfile.ParseFloat(value); ok {
				continue
			}
			if *number, ok = textfile.ParseFloat(bytes.TrimSpace(value)); !ok {
				err = fmt.Errorf("%s is %.40q, which is not a finite number", name, value)
			}
		}
	}
	switch {
	case err != nil:
		return false, err
	case s.ID == "":
		return false, errors.New("the id is missing")
	case math.IsNaN(s.Pos.X + s.Pos.Y):
		return false, fmt.Errorf("%q has no x and y; add them to SUMO's --fcd-output.attributes", s.ID)
	case !s.Person:
		r.vehicle = s.Pos
	// SUMO writes a passenger right after the vehicle, and at its position.
	case len(carrier) > 0 || carrier == nil && s.Pos == r.vehicle:
		r.passengers++
		return false, nil
	}
	return true, nil
}
