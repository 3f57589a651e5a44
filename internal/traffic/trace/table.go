package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

// tableReader reads a table with a row for each sample. FCD as CSV or Parquet is
// such a table.
type tableReader struct {
	rows
	io.Closer
	form                     traits
	seconds, metres, speed   float64 // factors of the units given as settings
	soleID                   string  // for a log without ids
	lastClock                string
	lastTime                 sim.Time
	lastType                 string
	vehicle                  sample // the last one
	sawLane, sawTime, clocks bool
	calendar
	omissions
}

func openText(path string, wanted []textfile.Column) (rows, io.Closer, error) {
	r, err := textfile.Open(path)
	if err != nil {
		return nil, nil, err
	}
	t, err := textfile.NewTable(r, path, wanted)
	if err != nil {
		r.Close()
		return nil, nil, err
	}
	return t, r, nil
}

// wanted returns the columns with the user's names in place of the usual ones.
func (c Columns) wanted() []textfile.Column {
	wanted := slices.Clone(columns)
	wanted[colID].Required = c.ID != ""
	for column, name := range []string{colTime: c.Time, colID: c.ID, colX: c.X, colY: c.Y, colType: c.Type, colSpeed: c.Speed, colHeading: c.Heading} {
		if place, err := strconv.Atoi(name); err == nil && place > 0 {
			wanted[column].Position, wanted[column].Required = place, true
		} else if name == "none" && !columns[column].Required {
			wanted[column].Names = []string{""} // which no heading matches
		} else if name != "" {
			wanted[column].Names, wanted[column].Required = []string{name}, true
		}
	}
	return wanted
}

func openTable(path string, o Options, open func(string, []textfile.Column) (rows, io.Closer, error)) (sampleReader, error) {
	t, closer, err := open(path, o.Columns.wanted())
	if errors.Is(err, textfile.ErrNoHeader) {
		return nil, fmt.Errorf("%w; if it is a table, name its columns under mobility.columns", err)
	} else if err != nil {
		return nil, err
	}
	r := &tableReader{rows: t, Closer: closer}
	if err := r.configure(path, o); err != nil {
		closer.Close()
		return nil, err
	}
	return r, nil
}

func (r *tableReader) configure(path string, o Options) (err error) {
	r.form.place = "line"
	if _, ok := r.rows.(*parquetRows); ok {
		r.form.place = "row"
	}
	r.form.fromSUMO = textfile.Fold(r.Heading(colTime)) == "timesteptime" || r.Has(colLane) && r.Has(colEdge)
	r.form.everyStep = r.Has(colJumped) // as in the tables that Write makes
	r.form.stepped = r.form.fromSUMO || r.form.everyStep
	if r.form.coordinates, err = statedCoordinates(r); err != nil {
		return err
	}
	if o.PositionUnit != "" || r.form.everyStep && o.Coordinates == "" {
		r.form.coordinates = cmp.Or(r.form.coordinates, metres)
	}
	if r.form.coordinates == degrees && (o.PositionUnit != "" || o.Coordinates == metres) {
		return r.Errorf("the column %q is in degrees, against the settings", r.Heading(colX))
	}
	if !r.Has(colID) {
		if cmp.Or(o.Coordinates, r.form.coordinates) != degrees {
			return r.Errorf("no column for id; name it as mobility.columns.id")
		}
		r.soleID, _, _ = strings.Cut(strings.TrimLeft(filepath.Base(path), "."), ".")
		r.form.notes = []string{fmt.Sprintf("no column for id, so this is read as the log of one vehicle, %q", r.soleID)}
	}
	var errs [3]error
	r.seconds, errs[0] = r.factor(colTime, o.TimeUnit)
	r.metres, errs[1] = r.factor(colX, o.PositionUnit)
	r.speed, errs[2] = r.factor(colSpeed, o.SpeedUnit)
	return errors.Join(errs[:]...)
}

// factor returns what a unit from the settings adds to that of the heading.
func (r *tableReader) factor(column int, unit string) (float64, error) {
	units := columns[column].Units
	set, stated := units[textfile.Fold(unit)], units[r.Unit(column)]
	switch {
	case unit == "" || set == stated && set != 0:
		return 1, nil
	case set == 0 || stated != 0:
		return 0, r.Errorf("the column %q is not in %s, as the settings say", r.Heading(column), unit)
	}
	return set, nil
}

func (r *tableReader) traits() traits {
	form := r.form
	form.notes = append(r.notes(), form.notes...)
	return form
}

func (r *tableReader) read(s *sample) (err error) {
	if !r.Next() {
		return cmp.Or(r.Err(), io.EOF)
	}
	*s = sample{line: r.Line()}
	if s.time, err = r.time(); err != nil {
		return err
	}
	base := 0
	if len(r.Cell(colID)) == 0 && len(r.Cell(colPersons+colID)) > 0 {
		base = colPersons
	}
	id := r.Cell(base + colID)
	if len(id) == 0 && len(r.Cell(colX)) == 0 && len(r.Cell(colY)) == 0 {
		return nil
	}
	if err := readNode(r.rows, base, &s.Node); err != nil {
		return err
	}
	if s.ID = r.text(id) + r.soleID; s.ID == "" {
		return r.Errorf("the id is missing")
	}
	if cell := r.Cell(base + colType); string(cell) != r.lastType || r.form.everyStep {
		r.lastType = r.text(cell)
	}
	s.Type, s.Pos, s.Speed = r.lastType, s.Pos.Scale(r.metres), s.Speed*r.speed
	if s.jumpStated = r.Has(colJumped); s.jumpStated {
		if s.Jumped, err = parseFlag(r.Cell(colJumped)); err != nil {
			return r.Errorf("%s: %w", r.Heading(colJumped), err)
		}
	}
	if r.form.fromSUMO && !r.Has(colPerson) {
		r.classify(s, base)
	}
	return nil
}

// text undoes asText in a table that Write made.
func (r *tableReader) text(cell []byte) string {
	if r.form.everyStep && r.form.place == "line" && len(cell) > 1 && cell[0] == '\'' {
		cell = cell[1:]
	}
	return string(cell)
}

// classify finds SUMO's persons, which share the columns of vehicles but are on an
// edge instead of a lane. So are the vehicles of a mesoscopic run, which has no lanes.
func (r *tableReader) classify(s *sample, base int) {
	onLane := len(r.Cell(colLane)) > 0
	r.sawLane = r.sawLane || onLane
	s.Person = base == colPersons || s.Type == "DEFAULT_PEDTYPE" ||
		!onLane && len(r.Cell(colEdge)) > 0 && (r.sawLane || s.Type == "" || string(r.Cell(colPersons+colID)) == s.ID)
	switch {
	case s.Type == "DEFAULT_CONTAINERTYPE":
		r.containers++
		s.ID = ""
	case !s.Person:
		r.vehicle = *s
	case len(r.Cell(colCarrier)) > 0 || r.vehicle.ID != "" && s.time == r.vehicle.time && s.Pos == r.vehicle.Pos:
		r.passengers++
		s.ID = ""
	}
}

func (r *tableReader) time() (t sim.Time, err error) {
	cell := r.Cell(colTime)
	clock := isClock(cell)
	if r.sawTime && clock != r.clocks && len(cell) > 0 {
		return 0, r.Errorf("the time %.40q is not in the form of those before it", cell)
	}
	r.sawTime, r.clocks = true, clock
	if !clock {
		v, err := r.Float(colTime)
		if err != nil {
			return 0, err
		}
		if t, err = fromSeconds(v * r.seconds); err != nil {
			return 0, r.Errorf("%w", err)
		}
		return t, nil
	}
	text := string(cell)
	if date := r.Cell(colDate); len(date) > 0 && strings.IndexByte(text, ':') <= 2 {
		text = string(date) + " " + text
	}
	if text != r.lastClock {
		r.lastClock = text
		if text, err = r.yearFirst(text); err == nil {
			r.lastTime, err = parseClock(text)
		}
		if err != nil {
			return 0, r.Errorf("%w", err)
		}
	}
	return r.lastTime, nil
}
