package textfile

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// ParseFloat parses a finite decimal number, to the same bits as strconv does.
func ParseFloat(b []byte) (float64, bool) {
	// Up to 15 digits and a power of ten are exact, so one division rounds correctly.
	var mantissa uint64
	digits, scale, point := 0, 1.0, false
	for i, c := range b {
		switch {
		case '0' <= c && c <= '9' && digits < 15:
			mantissa, digits = mantissa*10+uint64(c-'0'), digits+1
			if point {
				scale *= 10
			}
		case c == '.' && !point:
			point = true
		case c == '-' && i == 0:
			scale = -1
		default:
			v, err := strconv.ParseFloat(string(b), 64)
			return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0) && !bytes.ContainsAny(b, "xX_")
		}
	}
	return float64(mantissa) / scale, digits > 0
}

var (
	// Numbers whose digits are grouped in threes, with the decimal mark they imply.
	groupedPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	groupedComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`)
	groupedBlank = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d*)?$`)
	// A cell whose comma cannot be a thousands mark.
	plainDecimalComma = regexp.MustCompile(`(?m)(^|[\t |"])-?(\d+,(\d{1,2}|\d{4,})|(0|\d{4,}),\d+)([\t |"\r]|$)`)

	typography = strings.NewReplacer("−", "-")
	ungroup    = strings.NewReplacer(" ", "", "'", "", "’", "")
)

// Float returns a cell as a finite number, converted from its heading's unit.
// The decimal mark may be a point or a comma, but one table has only one.
func (t *Table) Float(column int) (float64, error) {
	cell, c := t.Cell(column), &t.columns[column]
	if len(cell) == 0 {
		return 0, t.Errorf("%s is empty", c.name)
	}
	v, ok := ParseFloat(cell)
	var mark byte
	if !ok {
		var plain string
		if plain, mark = t.respell(string(cell)); mark == '?' {
			return 0, t.Errorf("%s is %q, where the comma may mark decimals or thousands; write it without grouping, or with a decimal point", c.name, cell)
		}
		if v, ok = ParseFloat([]byte(plain)); !ok {
			return 0, t.Errorf("%s is %.40q, which is not a finite number", c.name, cell)
		}
	} else if t.decimal != '.' && bytes.IndexByte(cell, '.') >= 0 {
		mark = '.'
	}
	if mark != 0 && mark != t.decimal {
		if t.decimal != 0 {
			return 0, t.Errorf("%s is %q, but earlier numbers have %q as their decimal mark; use one mark, and no grouping of thousands", c.name, cell, t.decimal)
		}
		t.decimal = mark
	}
	return v * c.factor, nil
}

// respell turns a number as people write it into one that ParseFloat takes. It
// also returns the decimal mark that the number shows: 0 for none, '?' if in doubt.
func (t *Table) respell(s string) (plain string, mark byte) {
	if t.decimal == ',' && asciiPrefix([]byte(s)) == len(s) && strings.Count(s, ",") == 1 && !strings.ContainsAny(s, ". '") {
		return strings.Replace(s, ",", ".", 1), ','
	}
	s = typography.Replace(norm.NFKC.String(s))
	if groupedBlank.MatchString(s) {
		s = ungroup.Replace(s)
	}
	commas, points := strings.Count(s, ","), strings.Count(s, ".")
	switch {
	case commas+points > 1 && groupedPoint.MatchString(s):
		return strings.ReplaceAll(s, ",", ""), '.'
	case commas+points > 1 && groupedComma.MatchString(s):
		return strings.Replace(strings.ReplaceAll(s, ".", ""), ",", ".", 1), ','
	case commas == 0 && points == 0:
		return s, 0
	case commas == 0:
		return s, '.'
	case t.decimal == 0 && t.separator != ';' && groupedPoint.MatchString(s) &&
		!plainDecimalComma.Match(t.Bytes()) && !plainDecimalComma.Match(t.ahead):
		return s, '?'
	}
	return strings.Replace(s, ",", ".", 1), ','
}
