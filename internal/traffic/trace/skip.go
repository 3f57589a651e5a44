package trace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// badRow is a fault of one row or point. The reader can go on after it.
type badRow struct{ error }

func (b badRow) Unwrap() error { return b.error }

var errNoFix = errors.New("longitude 0, latitude 0 is what a receiver without a fix gives")

// maxStray is the longest run of samples that is taken for a receiver's fault, and
// not for where the vehicle really went.
const maxStray = 10

// rowFaults finds the bad rows of a log. A row is known by its count from 1.
type rowFaults struct {
	Options
	path    string
	form    traits
	rows    int
	bad     map[int]bool
	first   int // the first bad row
	cause   error
	nodes   map[string]*followed
	degrees bool
}

// logged is a sample, with the count of its row.
type logged struct {
	row, line int
	time      sim.Time
	pos       sim.Point
}

// followed is what is known so far of one node's way.
type followed struct {
	last    logged
	opening []logged // all that was accepted, until that is more than maxStray
	settled bool
	strays  []logged // samples that follow from each other, but not from last
}

// skipBadRows makes a pass to find the bad rows, and returns a way to read the others.
func skipBadRows(ctx context.Context, path string, o Options, open func() (sampleReader, error)) (func() (sampleReader, error), error) {
	in, err := open()
	if err != nil {
		return nil, err
	}
	defer in.Close()
	f := &rowFaults{Options: o, path: path, form: in.traits(), bad: map[int]bool{}, nodes: map[string]*followed{}}
	f.degrees = cmp.Or(o.Coordinates, f.form.coordinates) == degrees
	marks := newMarks(f.form)
	var s sample
	for {
		err := cmp.Or(ctx.Err(), in.read(&s))
		if errors.Is(err, io.EOF) {
			break
		}
		f.rows++
		if _, ok := errors.AsType[badRow](err); ok {
			f.reject(f.rows, err)
		} else if err != nil {
			return nil, err
		} else if s.ID != "" && marks.clear(&s.Node) {
			f.judge(&s.Node, logged{f.rows, s.line, s.time, s.Pos})
		}
	}
	for _, r := range f.nodes {
		f.rejectStrays(r.strays)
	}
	if len(f.bad) == f.rows && f.rows > 0 {
		return nil, fmt.Errorf("%w; every row is bad", f.cause)
	}
	return func() (sampleReader, error) {
		in, err := open()
		return &skipper{sampleReader: in, faults: f}, err
	}, nil
}

func (f *rowFaults) reject(row int, cause error) {
	f.bad[row] = true
	if f.cause == nil || row < f.first {
		f.first, f.cause = row, cause
	}
}

func (f *rowFaults) rejectAt(s logged, cause error) {
	f.reject(s.row, sim.BadInput("%s: %s %d: %w", f.path, f.form.place, s.line, cause))
}

func (f *rowFaults) rejectStrays(strays []logged) {
	for _, s := range strays {
		f.rejectAt(s, errors.New("the time and position do not follow from the node's others"))
	}
}

func (f *rowFaults) follows(a, b logged) bool {
	took, way := b.time-a.time, b.pos.Sub(a.pos)
	if f.degrees {
		way = roughWay(a.pos, b.pos)
	}
	// A leap of years is a clock that was not yet set.
	const year = 365 * 86400
	return (took > 0 || f.Sort) && took.Abs().Seconds() < year && (f.form.stepped || plausible(way.Length(), took.Abs()))
}

func (f *rowFaults) judge(n *traffic.Node, s logged) {
	r := f.nodes[n.ID]
	switch err := checkNode(n); {
	case err != nil:
		f.rejectAt(s, err)
	case f.degrees && s.pos == sim.Point{}:
		f.rejectAt(s, errNoFix)
	case f.degrees && !couldBeDegrees(s.pos):
		f.rejectAt(s, fmt.Errorf("(%g, %g) is not a longitude and a latitude", s.pos.X, s.pos.Y))
	case r == nil:
		f.nodes[n.ID] = &followed{last: s, opening: []logged{s}}
	case s.time == r.last.time:
		f.rejectAt(s, errors.New("the node has a sample at this time already"))
	case f.follows(r.last, s):
		f.rejectStrays(r.strays)
		r.strays = nil
		r.accept(s)
	default:
		if len(r.strays) > 0 && !f.follows(r.strays[len(r.strays)-1], s) {
			f.rejectStrays(r.strays)
			r.strays = nil
		}
		// The longer run is the true one.
		r.strays = append(r.strays, s)
		if len(r.strays) > maxStray || !r.settled && len(r.strays) > len(r.opening) {
			f.rejectStrays(r.opening)
			r.last, r.opening, r.strays = s, r.strays, nil
			r.settle()
		}
	}
}

func (r *followed) accept(s logged) {
	r.last = s
	if !r.settled {
		r.opening = append(r.opening, s)
		r.settle()
	}
}

func (r *followed) settle() {
	if r.settled || len(r.opening) > maxStray {
		r.settled, r.opening = true, nil
	}
}

// skipper reads all but the bad rows.
type skipper struct {
	sampleReader
	faults *rowFaults
	row    int
}

func (r *skipper) read(s *sample) error {
	for {
		err := r.sampleReader.read(s)
		r.row++
		if !r.faults.bad[r.row] {
			return err
		}
	}
}

func (r *skipper) traits() traits {
	form, f := r.sampleReader.traits(), r.faults
	if len(f.bad) > 0 {
		form.notes = append(form.notes, fmt.Sprintf("left out %d bad rows of %d; the first is at %s",
			len(f.bad), f.rows, strings.TrimPrefix(f.cause.Error(), f.path+": ")))
	}
	return form
}
