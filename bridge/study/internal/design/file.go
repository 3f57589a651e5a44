// Package design reads a study file, and turns it into checked scenarios.
package design

import (
	"github.com/v2xbridge/v2xbridge/bridge/study/internal/formula"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
)

// Format is the version of the study files that this release reads.
const Format = 1

// Study is a study file.
type Study struct {
	Format int    `key:"format" min:"1"`
	Paper  string `key:"paper"` // the publication whose claims it checks
	Own    Part   `key:",inline"`
	// Parts is never empty after Load: a study without any is its own one part.
	Parts []Part `key:"parts"`

	Name string
}

// Part is one grid of runs, and what is made of it.
type Part struct {
	Name         string        `key:"name"`
	Title        string        `key:"title"`
	About        string        `key:"about"`
	Base         any           `key:"base"` // a built-in, a file, or the scenario itself
	Set          any           `key:"set"`
	Seeds        int           `key:"seeds" min:"1"`
	Replay       bool          `key:"replay"`
	Variants     []Variant     `key:"variants"` // an axis named "variant"
	RawAxes      any           `key:"axes"`     // a list of Axis, or lists of values by key
	Alternatives []Alternative `key:"alternatives"`
	Plots        []Plot        `key:"plots"`
	Tables       []Table       `key:"tables"`
	Claims       []Claim       `key:"claims"`

	Axes   []string // the names, ending in Assumption if there are alternatives
	Points []Point
	// Names lists the metrics and columns that the formulas use, each with its place in the file.
	Names map[string]string
}

// Blank lets parts inherit from the study.
func (s *Study) Blank(key string) any {
	if key == "parts" {
		return Part{Seeds: s.Own.Seeds, Replay: s.Own.Replay}
	}
	return nil
}

// Point is one combination of the axes' values.
type Point struct {
	Labels   []formula.Label
	Scenario *scenario.Scenario // with the first seed
}

// Axis is the values of one key, or named variants.
type Axis struct {
	Name     string    `key:"name"` // by default the key
	Key      string    `key:"key"`
	Values   []any     `key:"values"`
	Variants []Variant `key:"variants"`
}

// Variant is some settings under a name.
type Variant struct {
	Name any `key:"name"`
	Set  any `key:"set"`
}

// Alternative is another choice for something that the study had to assume.
type Alternative struct {
	Variant `key:",inline"`
	Where   string `key:"where"` // the points that it changes
}

// The axis that alternatives make, and its value for the study's own choices.
const (
	Assumption = "assumption"
	Chosen     = "chosen"
)

// Plot is a figure.
type Plot struct {
	Title  string   `key:"title"`
	X      string   `key:"x"`
	XValue string   `key:"x_value"` // a formula that gives each value of X its place
	Y      string   `key:"y"`
	Lines  []string `key:"lines"`
	Each   []string `key:"each"`
	Where  string   `key:"where"`
	XLabel string   `key:"x_label"`
	YLabel string   `key:"y_label"`
	// Scatter names a table, of which X and Y are columns. Its rows are drawn for the first seed.
	Scatter string `key:"scatter"`

	Position, Height *formula.Formula
	Scope            formula.Scope
	IfMeasured       bool // Y is a metric or a column of ours, and the plot is left out unless some run has it
}

// Table has a row for each combination of some variables.
type Table struct {
	Title   string   `key:"title"`
	Rows    []string `key:"rows"`
	Where   string   `key:"where"`
	Columns []Column `key:"columns"`

	Scope formula.Scope
}

// Column is a formula, and perhaps the published value of each row.
type Column struct {
	Name      string    `key:"name"`
	Value     string    `key:"value"`
	Published []float64 `key:"published"`

	Formula *formula.Formula
}

// Claim is a published statement. It is reproduced if the means pass all its checks,
// and firm if their whole intervals do.
type Claim struct {
	Claim     string  `key:"claim"`
	Published string  `key:"published"`
	Own       Check   `key:",inline"`
	Checks    []Check `key:"checks"` // never empty after Load
	Note      string  `key:"note"`
	// Uncounted says why it is no evidence: it is arithmetic, or a setting was fitted to it.
	Uncounted string `key:"uncounted"`
}

// Check bounds a formula in every case.
type Check struct {
	Label   string    `key:"label"`
	Measure string    `key:"measure"`
	Each    []string  `key:"each"`
	Where   string    `key:"where"`
	About   []float64 `key:"about"` // one value, or one a case
	Within  *float64  `key:"within" min:"0"`
	Percent *float64  `key:"within_percent" min:"0"`
	Above   *float64  `key:"above"`
	Below   *float64  `key:"below"`
	Most    bool      `key:"most"` // more than half of the cases are enough
	// Rival is a condition that picks another protocol, which must fail the check.
	Rival string `key:"rival"`

	Formula           *formula.Formula
	Scope, RivalScope formula.Scope
}
