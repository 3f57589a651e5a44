package textfile

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// bind finds the columns in the present line, which is the header or, in a table
// without one, the first row.
func (t *Table) bind(columns []Column) error {
	headings := parseHeadings(t.cells)
	t.width, t.held, t.headerLine = len(headings), positional(columns), t.Line()
	if !t.held {
		for _, h := range headings {
			t.header = append(t.header, h.text)
		}
	}
	for _, c := range columns {
		b, err := t.place(c, headings)
		if err != nil {
			return err
		}
		t.columns = append(t.columns, b)
	}
	if t.held {
		return nil
	}
	t.peek()
	if !t.atUnits(columns) {
		return nil
	}
	t.units, t.held = t.first, false
	for i, c := range columns {
		b, unit := &t.columns[i], Fold(t.Text(i))
		if b.unit != "" && unit != "" && c.Units[unit] != b.factor {
			return t.Errorf("column %q has another unit here, %q", b.name, t.Text(i))
		}
		if err := t.setUnit(b, c, unit); err != nil {
			return err
		}
	}
	t.peek()
	return nil
}

func (t *Table) place(c Column, headings []heading) (b boundColumn, err error) {
	b = boundColumn{place: -1, name: c.name(), factor: 1}
	places, unit := c.match(headings)
	if len(places) == 0 {
		return b, nil
	}
	b.place = places[0]
	if len(places) > 1 {
		first, second := headings[places[0]].text, headings[places[1]].text
		// Of two forms of an optional quantity, one that states its unit leaves no doubt.
		stated := slices.IndexFunc(places, func(place int) bool {
			_, unit = c.match(headings[place : place+1])
			return c.Units[unit] != 0
		})
		if c.Required || stated < 0 || first == second {
			advice := "rename one"
			if c.Setting != "" {
				advice = "choose one, by heading or by place, as " + c.Setting
			}
			return b, t.Errorf("columns %d and %d, %q and %q, could both be %s; %s", places[0]+1, places[1]+1, first, second, c.name(), advice)
		}
		b.place, b.rival = places[stated], first
		if stated == 0 {
			b.rival = second
		}
	}
	if !t.held {
		b.name = t.header[b.place]
	}
	return b, t.setUnit(&b, c, unit)
}

func (t *Table) setUnit(b *boundColumn, c Column, unit string) error {
	// A pattern such as dd/mm/yyyy hh:mm only describes the cells.
	if unit == "" || c.Units == nil || c.Units[unit] == 0 && strings.Contains(unit, "hhmm") {
		return nil
	}
	b.unit, b.factor = unit, c.Units[unit]
	if b.factor == 0 {
		return t.Errorf("column %q has an unknown unit; known are %s", b.name, strings.Join(slices.Sorted(maps.Keys(c.Units)), ", "))
	}
	return nil
}

// peek holds the next line that is not blank, and copies its cells to first.
func (t *Table) peek() {
	t.first, t.cells = nil, t.cells[:0]
	for !t.held && t.Lines.Next() {
		t.held = !t.isComment() && len(bytes.Trim(t.Bytes(), separators)) > 0
	}
	if t.held && t.split(t.Bytes()) {
		for _, cell := range t.cells {
			t.first = append(t.first, string(cell))
		}
	}
	for len(t.first) > 0 && t.first[len(t.first)-1] == "" {
		t.first = t.first[:len(t.first)-1]
	}
}

// atUnits reports whether the held row has a known unit, and no number, where
// the quantities should be, or has only dashes.
func (t *Table) atUnits(columns []Column) (known bool) {
	for i, c := range columns {
		unit := Fold(t.Text(i))
		if c.Units != nil && unit != "" && unicode.IsDigit(rune(unit[0])) {
			return false
		}
		known = known || c.Units[unit] != 0
	}
	return known || len(t.first) > 0 && Fold(strings.Join(t.first, "")) == ""
}
