package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/sim"
)

const (
	separators   = ",;\t| " // a space stands for any run of blanks
	headerWithin = 200      // lines
	maxCells     = 16384    // in a row, as in a spreadsheet
)

// ErrNoHeader matches the error of NewTable for text that lacks the columns.
var ErrNoHeader = errors.New("no header")

// Table reads rows whose cells are parted by commas, semicolons, tabs, bars or
// blanks. It passes over a title above the header, blank rows, comment lines and
// repeats of the header. Its methods take a column by its index in the list
// given to NewTable.
type Table struct {
	*Lines
	separator byte
	decimal   byte     // the decimal mark, once a number has shown it
	header    []string // nil if there is none
	width     int
	columns   []boundColumn
	cells     [][]byte
	unquoted  []byte // holds the cells of a row with quotes
	held      bool   // cells is a row that Next has yet to give
	err       error
}

type boundColumn struct {
	place  int // -1 when absent
	name   string
	unit   string
	factor float64
}

// NewTable finds the header in a stream from Open. Errors begin with name.
func NewTable(r io.Reader, name string, columns []Column) (*Table, error) {
	t := &Table{Lines: NewLines(r, name)}
	lacks, _ := missing(columns, nil)
	nearest, mostFound := "", 0
	for t.Line() < headerWithin && t.Lines.Next() {
		best, bestFound := byte(0), 0
		for _, t.separator = range []byte(separators) {
			if !t.splitHeader() || len(t.cells) == 1 && t.separator != separators[0] {
				continue
			}
			names, found := missing(columns, parseHeadings(t.cells))
			if len(names) == 0 && found > bestFound && (best == 0 || t.separator != ' ') && (!positional(columns) || t.isData()) {
				best, bestFound = t.separator, found
			}
			if found > mostFound && len(names) > 0 {
				lacks, mostFound = names, found
				nearest = fmt.Sprintf("; line %d has %.200q", t.Line(), t.Bytes())
			}
		}
		if best != 0 {
			t.separator = best
			t.splitHeader()
			return t, t.bind(columns)
		}
	}
	if err := t.Lines.Err(); err != nil {
		return nil, err
	}
	if t.Line() == 0 {
		nearest = "; the file is empty"
	}
	return nil, sim.BadInput("%s: %w with a column for %s%s", name, ErrNoHeader, strings.Join(lacks, ", "), nearest)
}

// splitHeader splits a line that may be a header, and so may be behind a comment
// mark and have units that a blank parts from their names.
func (t *Table) splitHeader() bool {
	line := t.Bytes()
	if t.separator == ' ' {
		line = bytes.TrimLeft(line, "#% ")
		line = bytes.ReplaceAll(bytes.ReplaceAll(line, []byte(" ("), []byte("(")), []byte(" ["), []byte("["))
	}
	return t.split(line) && len(t.cells) <= maxCells
}

// isData tells the first row of a table without a header from what is above it.
func (t *Table) isData() bool {
	numbers := 0
	for _, cell := range t.cells {
		if _, ok := ParseFloat(bytes.Replace(cell, []byte{','}, []byte{'.'}, 1)); ok {
			numbers++
		}
	}
	return numbers >= 2 && !bytes.HasPrefix(t.Bytes(), []byte{'#'})
}

func (t *Table) bind(columns []Column) error {
	headings := parseHeadings(t.cells)
	t.width, t.held = len(headings), positional(columns)
	if !t.held {
		for _, h := range headings {
			t.header = append(t.header, h.text)
		}
	}
	for _, c := range columns {
		places, unit := c.match(headings)
		b := boundColumn{place: -1, name: c.Names[0], factor: 1}
		if len(places) > 1 {
			return t.Errorf("columns %d and %d are both %q", places[0]+1, places[1]+1, headings[places[0]].text)
		}
		if len(places) == 1 {
			b.place = places[0]
			if !t.held {
				b.name = t.header[b.place]
			}
		}
		if unit != "" && c.Units != nil {
			if b.unit, b.factor = unit, c.Units[unit]; b.factor == 0 {
				return t.Errorf("column %q has an unknown unit; known are %s", b.name, strings.Join(slices.Sorted(maps.Keys(c.Units)), ", "))
			}
		}
		t.columns = append(t.columns, b)
	}
	return nil
}

// Next moves to the next row. It returns false at the end or on an error.
func (t *Table) Next() bool {
	if t.held {
		t.held = false
		return true
	}
	for t.err == nil && t.Lines.Next() {
		line := t.Bytes()
		comment := len(line) > 0 && line[0] == '#'
		if comment && (t.separator == ' ' || bytes.Count(line, []byte{t.separator}) < t.width-1) {
			continue
		}
		if !t.split(line) && !t.splitLines() {
			return false
		}
		for len(t.cells) > 0 && len(t.cells[len(t.cells)-1]) == 0 {
			t.cells = t.cells[:len(t.cells)-1]
		}
		if len(t.cells) > t.width {
			t.err = t.Errorf("%d cells in a table of %d columns; a cell that holds the separator, as a decimal comma may, needs quotes", len(t.cells), t.width)
		} else if len(t.cells) > 0 && !t.isHeader() {
			return true
		}
	}
	return false
}

func (t *Table) isHeader() bool {
	return len(t.cells) > 1 && slices.EqualFunc(t.cells, t.header, func(cell []byte, h string) bool { return string(cell) == h })
}

// splitLines splits a row in which a quoted cell goes on over line ends.
func (t *Table) splitLines() bool {
	first, row := t.Line(), slices.Clone(t.Bytes())
	for len(row) < limits.Line && t.Line() < first+1000 && t.Lines.Next() {
		row = append(append(row, '\n'), t.Bytes()...)
		if bytes.IndexByte(t.Bytes(), '"') >= 0 && t.split(row) {
			return true
		}
	}
	t.err = ErrorAt(t.name, first, "a quote is not closed")
	return false
}

// split fills cells. It returns false if a quote is left open.
func (t *Table) split(row []byte) bool {
	t.cells, t.unquoted = t.cells[:0], t.unquoted[:0]
	for more := true; more && len(t.cells) <= maxCells; {
		for len(row) > 0 && (row[0] == ' ' || row[0] == '\t' && t.separator != '\t') {
			row = row[1:]
		}
		if len(row) == 0 && t.separator == ' ' {
			break
		}
		quoted, start := len(row) > 0 && row[0] == '"', len(t.unquoted)
		for quoted && len(row) > 0 && row[0] == '"' {
			end := bytes.IndexByte(row[1:], '"') + 1
			if end == 0 {
				return false
			}
			t.unquoted = append(t.unquoted, row[1:end]...)
			if row = row[end+1:]; len(row) > 0 && row[0] == '"' {
				t.unquoted = append(t.unquoted, '"')
			}
		}
		end := 0
		for end < len(row) && row[end] != t.separator && (row[end] != '\t' || t.separator != ' ') {
			end++
		}
		cell := row[:end]
		if quoted {
			t.unquoted = append(t.unquoted, cell...)
			cell = t.unquoted[start:]
		}
		t.cells = append(t.cells, bytes.TrimSpace(cell))
		if more = end < len(row); more {
			row = row[end+1:]
		}
	}
	return true
}

// Err returns what stopped Next, or nil at the end of the table.
func (t *Table) Err() error {
	if err := t.Lines.Err(); err != nil {
		return err
	}
	return t.err
}

// Header returns all the headings as written, or nil if the table has none.
func (t *Table) Header() []string { return t.header }

// Has reports whether the table has the column.
func (t *Table) Has(column int) bool { return t.columns[column].place >= 0 }

// Heading returns the column's heading as written.
func (t *Table) Heading(column int) string { return t.columns[column].name }

// Unit returns the key of Column.Units that the heading names, or "".
func (t *Table) Unit(column int) string { return t.columns[column].unit }

// Cell returns a cell of the present row, valid until Next. It is empty if the
// row or the table lacks the column.
func (t *Table) Cell(column int) []byte {
	if place := t.columns[column].place; 0 <= place && place < len(t.cells) {
		return t.cells[place]
	}
	return nil
}

// Blank reports whether a cell is empty, or has a usual sign for "no value".
func (t *Table) Blank(column int) bool {
	switch string(t.Cell(column)) {
	case "", "-", "NA", "N/A", "NULL":
		return true
	}
	return false
}

// Text returns Cell as a string.
func (t *Table) Text(column int) string { return string(t.Cell(column)) }
