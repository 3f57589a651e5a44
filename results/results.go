// Package results holds what a run measured, and reads and writes result folders.
package results

import (
	"math"
	"slices"
)

// Format is the version of the result folders that this release writes.
const Format = 1

// Status says how a run ended.
type Status string

// The ways in which a run ends. The last two leave the results up to that point.
const (
	Complete    Status = "complete"
	Interrupted Status = "interrupted"
	Failed      Status = "failed"
)

// Run is everything that one run measured.
type Run struct {
	Summary  Summary
	Tables   []*Table
	Scenario []byte // every setting as resolved, in YAML
}

// Summary is the content of summary.json, where the metrics stand beside the
// other fields in one flat object.
type Summary struct {
	Status Status
	Cause  string   // why a failed run failed
	Notes  []string // approximations and limits that apply to this run
	// Metrics maps names such as frames_sent to values. A metric with nothing to
	// measure is absent.
	Metrics map[string]float64
	// OnSet, unless nil, is told of each call of Set. A run learns by it which names a Recorder has taken.
	OnSet func(name string, value float64)
}

// Set records a metric, unless its value is not a finite number.
func (s *Summary) Set(name string, value float64) {
	if s.OnSet != nil {
		s.OnSet(name, value)
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return
	}
	if s.Metrics == nil {
		s.Metrics = map[string]float64{}
	}
	s.Metrics[name] = value
}

// Table returns the table of that name, or nil.
func (r *Run) Table(name string) *Table {
	for _, t := range r.Tables {
		if t.Name == name {
			return t
		}
	}
	return nil
}

// AddTable adds an empty table and returns it.
func (r *Run) AddTable(name string, columns ...string) *Table {
	t := &Table{Name: name, Columns: columns}
	r.Tables = append(r.Tables, t)
	return t
}

// Table is one CSV file. A cell is a string or a float64; NaN is an empty cell.
type Table struct {
	Name    string // the file's name without ".csv"
	Columns []string
	Rows    [][]any
}

// Add appends a row. Cells of type int and int64 are stored as float64.
func (t *Table) Add(cells ...any) {
	row := slices.Clone(cells)
	for i, c := range row {
		switch n := c.(type) {
		case int:
			row[i] = float64(n)
		case int64:
			row[i] = float64(n)
		}
	}
	t.Rows = append(t.Rows, row)
}

// Numbers returns a column, with NaN for text, or nil if t is nil or lacks the column.
func (t *Table) Numbers(column string) []float64 {
	if t == nil {
		return nil
	}
	c := slices.Index(t.Columns, column)
	if c < 0 {
		return nil
	}
	values := make([]float64, len(t.Rows))
	for i, row := range t.Rows {
		n, ok := row[c].(float64)
		if !ok {
			n = math.NaN()
		}
		values[i] = n
	}
	return values
}
