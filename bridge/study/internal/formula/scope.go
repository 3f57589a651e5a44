package formula

import (
	"cmp"
	"slices"
)

// Scope picks points of the grid and rows of their curves: those that pass all its
// terms. A variable is an axis, or the first column of a table.
type Scope []term

type term struct {
	variable string
	holds    func(Label) bool
	equals   Label // nil unless only this value holds
}

// Is returns the scope in which a variable has one value.
func Is(variable string, value Label) Scope {
	return Scope{{variable, func(l Label) bool { return l == value }, value}}
}

// With returns s with the terms of inner in place of its own on the same variables.
func (s Scope) With(inner Scope) Scope {
	return append(slices.DeleteFunc(slices.Clone(s), func(t term) bool {
		return slices.ContainsFunc(inner, func(i term) bool { return i.variable == t.variable })
	}), inner...)
}

// Admits reports whether the terms on these variables hold.
func (s Scope) Admits(variables []string, values []Label) bool {
	for _, t := range s {
		if i := slices.Index(variables, t.variable); i >= 0 && !t.holds(values[i]) {
			return false
		}
	}
	return true
}

// rows returns the indices of a curve's rows in the scope.
func (s Scope) rows(c *Curve) (picked []int) {
	from, to := 0, len(c.At)
	for _, t := range s {
		if at, ok := t.equals.(float64); ok && t.variable == c.Along {
			from, _ = slices.BinarySearch(c.At, at)
			to = min(from+1, len(c.At))
		}
	}
	for i := from; i < to; i++ {
		if s.Admits([]string{c.Along}, []Label{c.At[i]}) {
			picked = append(picked, i)
		}
	}
	return picked
}

// In returns the points in a scope.
func (d *Data) In(s Scope) []*Point {
	return slices.DeleteFunc(slices.Clone(d.Points), func(p *Point) bool { return !s.Admits(d.Axes, p.Labels) })
}

// Values returns what a variable takes in a scope: an axis's values in their order,
// or the rising values in the first column of the tables that f names.
func (d *Data) Values(variable string, s Scope, f *Formula) (values []Label) {
	axis, seen := slices.Index(d.Axes, variable), map[Label]bool{}
	add := func(l Label) {
		if !seen[l] {
			seen[l], values = true, append(values, l)
		}
	}
	for _, p := range d.In(s) {
		if axis >= 0 {
			add(p.Labels[axis])
			continue
		}
		for _, name := range f.Names {
			if c := p.Curves[name]; c != nil && c.Along == variable {
				for _, i := range s.rows(c) {
					add(c.At[i])
				}
			}
		}
	}
	if axis < 0 {
		slices.SortFunc(values, func(a, b Label) int { return cmp.Compare(a.(float64), b.(float64)) })
	}
	return values
}

// Case is one combination of some variables' values.
type Case struct {
	Labels []Label
	Scope  Scope
}

// Cases returns every combination of the variables' values in a scope; the last changes fastest.
func (d *Data) Cases(variables []string, s Scope, f *Formula) []Case {
	cases := []Case{{Scope: s}}
	for _, variable := range variables {
		var finer []Case
		for _, c := range cases {
			for _, value := range d.Values(variable, c.Scope, f) {
				finer = append(finer, Case{append(slices.Clone(c.Labels), value), c.Scope.With(Is(variable, value))})
			}
		}
		cases = finer
	}
	return cases
}
