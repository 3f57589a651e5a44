package formula

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"math"
	"slices"
)

// Estimate computes a formula in a scope. Its value is NaN where nothing was measured.
func (d *Data) Estimate(f *Formula, s Scope) Estimate { return f.root(d, s).estimate() }

// Has reports whether some run has a metric or a column of that name.
func (d *Data) Has(name string) bool {
	return slices.ContainsFunc(d.Points, func(p *Point) bool { return p.Metrics[name] != nil || p.Curves[name] != nil })
}

// Unusable returns why a column that the runs have gives no values, or nil.
func (d *Data) Unusable(name string) error {
	for _, p := range d.Points {
		if p.unusable[name] != nil {
			return p.unusable[name]
		}
	}
	return nil
}

type node func(*Data, Scope) replicates

type compiler struct {
	Grid
	*Formula
}

var arithmetic = map[string]func(a, b float64) float64{
	"+":   func(a, b float64) float64 { return a + b },
	"-":   func(a, b float64) float64 { return a - b },
	"*":   func(a, b float64) float64 { return a * b },
	"/":   func(a, b float64) float64 { return a / b },
	"min": math.Min,
	"max": math.Max,
}

func (c compiler) value(e ast.Expr) (node, error) {
	if n, ok := constant(e).(float64); ok {
		return func(d *Data, _ Scope) replicates { return d.fill(n) }, nil
	}
	if name := dotted(e); name != "" {
		c.Names = append(c.Names, name)
		return func(d *Data, s Scope) replicates { return d.mean(name, s) }, nil
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return c.value(e.X)
	case *ast.UnaryExpr:
		if e.Op == token.SUB {
			return c.combine(func(a, _ float64) float64 { return -a }, e.X, nil)
		}
	case *ast.BinaryExpr:
		if op := arithmetic[e.Op.String()]; op != nil {
			return c.combine(op, e.X, e.Y)
		}
	case *ast.IndexExpr:
		inner, err := c.condition(e.Index)
		if err != nil {
			return nil, err
		}
		x, err := c.value(e.X)
		return func(d *Data, s Scope) replicates { return x(d, s.With(inner)) }, err
	case *ast.CallExpr:
		return c.call(dotted(e.Fun), e.Args)
	}
	return nil, fmt.Errorf("expected a number, a metric or arithmetic, found %s", types.ExprString(e))
}

// combine applies op to two operands; right is nil if op uses only one.
func (c compiler) combine(op func(a, b float64) float64, left, right ast.Expr) (node, error) {
	if right == nil {
		right = &ast.BasicLit{Kind: token.INT, Value: "0"}
	}
	x, err := c.value(left)
	if err != nil {
		return nil, err
	}
	y, err := c.value(right)
	return func(d *Data, s Scope) replicates { return x(d, s).apply(op, y(d, s)) }, err
}

func (r replicates) apply(op func(a, b float64) float64, other replicates) replicates {
	for i := range r {
		r[i] = replicate{op(r[i].value, other[i].value), r[i].sampled || other[i].sampled}
	}
	return r
}

func (d *Data) fill(value float64) replicates {
	return slices.Repeat(replicates{{value: value}}, d.Seeds+1)
}

func (c compiler) call(name string, args []ast.Expr) (node, error) {
	switch n := len(args); {
	case name == "abs" && n == 1:
		return c.combine(func(a, _ float64) float64 { return math.Abs(a) }, args[0], nil)
	case (name == "min" || name == "max") && n == 2:
		return c.combine(arithmetic[name], args[0], args[1])
	case name == "lowest" && n == 2:
		return c.along(args[0], args[1], func(_, y []float64) float64 { return slices.Min(y) })
	case name == "highest" && n == 2:
		return c.along(args[0], args[1], func(_, y []float64) float64 { return slices.Max(y) })
	case name == "steepest_fall" && n == 2:
		return c.along(args[0], args[1], steepestFall)
	case name == "falls_below" && n == 3:
		if level, ok := constant(args[2]).(float64); ok {
			return c.along(args[0], args[1], func(x, y []float64) float64 { return fallsBelow(x, y, level) })
		}
	}
	return nil, fmt.Errorf("cannot call %s like that; the functions are abs(a), min(a, b), max(a, b), lowest(a, variable), highest(a, variable), steepest_fall(a, variable) and falls_below(a, variable, number)", name)
}

// along reduces a value over what a variable takes in the scope. x is NaN for text.
func (c compiler) along(value, over ast.Expr, reduce func(x, y []float64) float64) (node, error) {
	variable := types.ExprString(over)
	if err := c.Variable(variable); err != nil {
		return nil, err
	}
	inner, err := c.value(value)
	return func(d *Data, s Scope) replicates {
		var xs []float64
		var all []replicates
		for _, l := range d.Values(variable, s, c.Formula) {
			x, ok := l.(float64)
			if !ok {
				x = math.NaN()
			}
			r := inner(d, s.With(Is(variable, l)))
			if !math.IsNaN(r.value()) {
				xs, all = append(xs, x), append(all, r)
			}
		}
		out, ys := d.fill(math.NaN()), make([]float64, len(all))
		for i := 0; i < len(out) && len(all) > 0; i++ {
			for k, r := range all {
				ys[k], out[i].sampled = r[i].value, out[i].sampled || r[i].sampled
			}
			out[i].value = reduce(xs, ys)
		}
		return out
	}, err
}

// steepestFall returns the greatest drop from one value to the next.
func steepestFall(_, y []float64) (fall float64) {
	for i := 1; i < len(y); i++ {
		fall = max(fall, y[i-1]-y[i])
	}
	return fall
}

// fallsBelow returns where y first drops under a level, interpolated. It is −∞ if y
// starts below the level and +∞ if it never gets there.
func fallsBelow(x, y []float64, level float64) float64 {
	switch i := slices.IndexFunc(y, func(v float64) bool { return v < level }); i {
	case -1:
		return math.Inf(1)
	case 0:
		return math.Inf(-1)
	default:
		return x[i-1] + (x[i]-x[i-1])*(y[i-1]-level)/(y[i-1]-y[i])
	}
}

func (d *Data) mean(name string, s Scope) replicates {
	sum, n := d.fill(0), 0.0
	add := func(samples Samples) {
		r := samples.replicates()
		if !math.IsNaN(r.value()) {
			sum, n = sum.apply(arithmetic["+"], r), n+1
		}
	}
	for _, p := range d.In(s) {
		if c := p.Curves[name]; c == nil {
			add(p.Metrics[name])
		} else {
			for _, row := range c.samples(s) {
				add(row)
			}
		}
	}
	return sum.apply(arithmetic["/"], d.fill(n))
}
