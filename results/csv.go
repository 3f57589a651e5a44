package results

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// formatNumber prints whole numbers in full and others to nine digits, never with an exponent.
func formatNumber(n float64) string {
	switch {
	case math.IsNaN(n):
		return ""
	case math.IsInf(n, 1):
		return "Inf" // as R and MATLAB write it; pandas reads it too
	}
	if n != math.Trunc(n) {
		n, _ = strconv.ParseFloat(strconv.FormatFloat(n, 'e', 8, 64), 64)
	}
	return strconv.FormatFloat(n, 'f', -1, 64)
}

// formulaStarts are the characters with which a spreadsheet's formula can begin,
// and the apostrophe that marks text.
const formulaStarts = "=+-@\t\r'"

func guard(text string) string {
	if text != "" && strings.IndexByte(formulaStarts, text[0]) >= 0 {
		return "'" + text
	}
	return text
}

// WriteCSV writes the table with its header. Text that a spreadsheet would take
// for a formula gets an apostrophe before it, which Open removes.
func (t *Table) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	var record []string
	for _, name := range t.Columns {
		record = append(record, guard(name))
	}
	err := out.Write(record)
	for i := 0; i < len(t.Rows) && err == nil; i++ {
		record = record[:0]
		for _, cell := range t.Rows[i] {
			if n, ok := cell.(float64); ok {
				record = append(record, formatNumber(n))
			} else {
				record = append(record, guard(fmt.Sprint(cell)))
			}
		}
		err = out.Write(record)
	}
	out.Flush()
	return out.Error()
}

// readCSV reads a table. A column is numeric if every cell is a number as WriteCSV prints it.
func readCSV(name string, r io.Reader) (*Table, error) {
	records, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, io.ErrUnexpectedEOF
	}
	t := &Table{Name: name}
	for range records[1:] {
		t.Rows = append(t.Rows, make([]any, len(records[0])))
	}
	for c, heading := range records[0] {
		t.Columns = append(t.Columns, strings.TrimPrefix(heading, "'"))
		numeric := true
		for i, record := range records[1:] {
			n, err := strconv.ParseFloat(record[c], 64)
			if err != nil {
				n = math.NaN()
			}
			t.Rows[i][c], numeric = n, numeric && formatNumber(n) == record[c]
		}
		for i := 0; i < len(t.Rows) && !numeric; i++ {
			t.Rows[i][c] = strings.TrimPrefix(records[i+1][c], "'")
		}
	}
	return t, nil
}
