package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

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

var errWideRow = errors.New("cells in a table")

// Table reads rows whose cells are parted by commas, semicolons, tabs, bars or
// blanks. It passes over a title above the header, blank rows, comment lines and
// repeats of the header. A row of units may stand below the header. Its methods take a column by its index in the list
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
	held      bool   // the present line is a row that Next has yet to give
	err       error

	headerLine int
	units      []string // the row of units, if there is one
	first      []string // the first row of data
	group      int      // how many of the last columns repeat along a row
	rest       [][]byte // the groups of the present row that are yet to be given
}

type boundColumn struct {
	place  int // -1 when absent
	name   string
	unit   string
	factor float64
	rival  string // another heading that would have done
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

// Next moves to the next row. It returns false at the end or on an error.
func (t *Table) Next() bool {
	if len(t.rest) > 0 {
		n := min(t.group, len(t.rest))
		t.cells, t.rest = append(t.cells[:t.width-t.group], t.rest[:n]...), t.rest[n:]
		return true
	}
	for t.err == nil && (t.held || t.Lines.Next()) {
		t.held = false
		if t.isComment() {
			continue
		}
		if !t.split(t.Bytes()) && !t.splitLines() {
			return false
		}
		for len(t.cells) > 0 && len(t.cells[len(t.cells)-1]) == 0 {
			t.cells = t.cells[:len(t.cells)-1]
		}
		if len(t.cells) > t.width && t.group > 0 {
			t.cells, t.rest = t.cells[:t.width], t.cells[t.width:]
		}
		if len(t.cells) > t.width {
			t.err = t.Errorf("%d %w of %d columns; a cell that holds the separator, as a decimal comma may, needs quotes", len(t.cells), errWideRow, t.width)
		} else if len(t.cells) > 0 && !t.repeats(t.header) && !t.repeats(t.units) {
			return true
		}
	}
	return false
}

// Resume goes on after Next has stopped at a row with too many cells. It reports
// whether that was the cause.
func (t *Table) Resume() bool {
	if !errors.Is(t.err, errWideRow) {
		return false
	}
	t.err = nil
	return true
}

// RepeatLast says that the last n columns come again and again along a row. Next
// then gives each group as a row of its own.
func (t *Table) RepeatLast(n int) { t.group = min(n, t.width) }

// Errorf returns a sim.ErrInput that names the file and the present row, which
// before the first is the header.
func (t *Table) Errorf(format string, args ...any) error {
	if t.held {
		return ErrorAt(t.name, t.headerLine, format, args...)
	}
	return t.Lines.Errorf(format, args...)
}

func (t *Table) isComment() bool {
	line := t.Bytes()
	return len(line) > 0 && line[0] == '#' && (t.separator == ' ' || bytes.Count(line, []byte{t.separator}) < t.width-1)
}

func (t *Table) repeats(row []string) bool {
	return len(t.cells) > 1 && slices.EqualFunc(t.cells, row, func(cell []byte, text string) bool { return string(cell) == text })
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
	for more := true; more && (len(t.cells) <= maxCells || t.group > 0); {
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
		if len(cell) > 0 && (mayBeSpace(cell[0]) || mayBeSpace(cell[len(cell)-1])) {
			cell = bytes.TrimSpace(cell)
		}
		t.cells = append(t.cells, cell)
		if more = end < len(row); more {
			row = row[end+1:]
		}
	}
	return true
}

func mayBeSpace(c byte) bool { return c <= ' ' || c >= utf8.RuneSelf }

// Err returns what stopped Next, or nil at the end of the table.
func (t *Table) Err() error {
	if err := t.Lines.Err(); err != nil {
		return err
	}
	return t.err
}

// Header returns all the headings as written, or nil if the table has none.
func (t *Table) Header() []string { return t.header }

// First returns the first row of a table with a header, or nil.
func (t *Table) First() []string { return t.first }

// Rival returns a heading that was passed over for the column's own, or "".
func (t *Table) Rival(column int) string { return t.columns[column].rival }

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
	case "", "-", "--", "?", "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "None", "NaN", "nan", `\N`, "unknown":
		return true
	}
	return false
}

// Text returns Cell as a string.
func (t *Table) Text(column int) string { return string(t.Cell(column)) }
