package main

import (
	"cmp"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"log"
	"math"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

var sizes = types.SizesFor("gc", "amd64")

// value is what an expression gives: a number in each lane, a struct of those, a place in memory, or the loop's index.
type value struct {
	*node
	product bool    // a float product that has not been converted
	fields  []value // of a struct that a literal made

	place  address
	of     types.Type // what is at place; nil for a number
	isLane bool
}

// variable is a local variable, and the condition under which it was declared.
type variable struct {
	value
	scope *node
}

// lowering turns the syntax of one kernel into its operations.
type lowering struct {
	*kernel
	all       []*packages.Package
	pkg       *packages.Package // of the function being read
	variables map[types.Object]*variable
	condition *node // of the enclosing ifs of that function; nil outside any
	called    *node // the condition under which that function is called, or nil
}

// both returns the conjunction of two conditions, either of which may be nil.
func (l *lowering) both(a, b *node) *node {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	return l.apply("&&", boolean, a, b)
}

// active returns the condition under which the present statement runs, or nil.
func (l *lowering) active() *node { return l.both(l.called, l.condition) }

func lower(all []*packages.Package, pkg *packages.Package, f *ast.FuncDecl) *kernel {
	signature := pkg.TypesInfo.Defs[f.Name].(*types.Func).Signature()
	l := &lowering{kernel: &kernel{signature: signature, shared: map[node]*node{}}, all: all, pkg: pkg, variables: map[types.Object]*variable{}}
	for v := range signature.Params().Variables() {
		l.variables[v] = &variable{value: value{place: address{variable: v}, of: v.Type()}}
	}
	loop, ok := f.Body.List[0].(*ast.RangeStmt)
	if !ok || len(f.Body.List) > 2 || loop.Value != nil {
		l.fail(f, "a kernel is one loop over an index")
	}
	if array, ok := l.dereference(l.expression(loop.X)).of.Underlying().(*types.Array); ok {
		l.lanes = array.Len()
	}
	if l.lanes == 0 || l.lanes%16 != 0 {
		l.fail(loop, "the loop must range over an array of a multiple of 16")
	}
	l.declare(loop.Key, value{isLane: true})
	l.statements(loop.Body.List)
	for v := range signature.Results().Variables() {
		if !slices.ContainsFunc(l.nodes, func(n *node) bool { return n.at.variable == v }) {
			l.fail(f, "the loop never sets the result "+v.Name())
		}
	}
	l.prune()
	return l.kernel
}

func (l *lowering) fail(at ast.Node, cause string) {
	log.Fatalf("%s: %s", l.pkg.Fset.Position(at.Pos()), cause)
}

func (l *lowering) object(e ast.Expr) types.Object { return l.pkg.TypesInfo.ObjectOf(e.(*ast.Ident)) }

func (l *lowering) declare(name ast.Expr, v value) {
	l.variables[l.object(name)] = &variable{v, l.condition}
}

// statements returns what a final return statement gives.
func (l *lowering) statements(list []ast.Stmt) []value {
	for _, s := range list {
		switch s := s.(type) {
		case *ast.AssignStmt:
			l.assignment(s)
		case *ast.IfStmt:
			l.branch(s)
		case *ast.ExprStmt:
			l.values([]ast.Expr{s.X})
		case *ast.DeclStmt:
			if s.Decl.(*ast.GenDecl).Tok != token.CONST {
				l.fail(s, "declare variables with :=")
			}
		case *ast.ReturnStmt:
			return l.values(s.Results)
		default:
			l.fail(s, "a kernel cannot hold this statement")
		}
	}
	return nil
}

func (l *lowering) branch(s *ast.IfStmt) {
	if s.Init != nil {
		l.statements([]ast.Stmt{s.Init})
	}
	outer, test := l.condition, l.number(s.Cond)
	under := func(c *node, body ...ast.Stmt) {
		if c == l.truth(false) {
			return
		}
		l.condition = outer
		if c != l.truth(true) {
			l.condition = l.both(outer, c)
		}
		if l.statements(body) != nil {
			l.fail(s, "a function in a kernel returns only at its end")
		}
	}
	under(test, s.Body.List...)
	if block, ok := s.Else.(*ast.BlockStmt); ok {
		under(l.apply("!", boolean, test), block.List...)
	} else if s.Else != nil {
		under(l.apply("!", boolean, test), s.Else)
	}
	l.condition = outer
}

func (l *lowering) assignment(s *ast.AssignStmt) {
	if s.Tok == token.DEFINE || s.Tok == token.ASSIGN {
		for i, v := range l.values(s.Rhs) {
			l.assign(s.Lhs[i], v)
		}
		return
	}
	if name, ok := s.Lhs[0].(*ast.Ident); ok && l.variables[l.object(name)] == nil {
		l.reduce(s, l.object(name).(*types.Var))
		return
	}
	l.assign(s.Lhs[0], l.binary(s, strings.TrimSuffix(s.Tok.String(), "="), l.expression(s.Lhs[0]), l.expression(s.Rhs[0])))
}

// reduce adds every lane to a result.
func (l *lowering) reduce(s *ast.AssignStmt, result *types.Var) {
	op, term := opSum, s.Rhs[0]
	if shift, ok := term.(*ast.BinaryExpr); ok && s.Tok == token.OR_ASSIGN && shift.Op == token.SHL && l.expression(shift.Y).isLane {
		op, term = opCollect, shift.X.(*ast.CallExpr).Args[0]
	} else if s.Tok == token.OR_ASSIGN {
		op = opUnion
	} else if s.Tok != token.ADD_ASSIGN {
		l.fail(s, "a result takes |= simd.Bit(c) << i, or += or |= a word")
	}
	if slices.ContainsFunc(l.nodes, func(n *node) bool { return n.at.variable == result && (n.op != op || op == opCollect) }) {
		l.fail(s, "a set takes one |=, and a word either += or |=")
	}
	n := l.number(term)
	switch {
	case n.kind == float:
		l.fail(s, "a sum of floats depends on its order")
	case l.condition != nil && op == opCollect:
		n = l.apply("&&", boolean, l.condition, n)
	case l.condition != nil:
		n = l.apply(opSelect, n.kind, l.condition, n, l.add(node{op: opConstant, kind: n.kind}))
	}
	l.add(node{op: op, args: [3]*node{n}, at: address{variable: result}})
}

func (l *lowering) assign(to ast.Expr, v value) {
	if element, ok := to.(*ast.IndexExpr); ok {
		if !l.expression(element.Index).isLane {
			l.fail(to, "a kernel stores only to the loop's index")
		}
		l.add(node{op: opStore, args: [3]*node{v.node, l.active()}, at: l.elements(element.X)})
		return
	}
	old := l.variables[l.object(to)]
	switch {
	case old == nil || l.pkg.TypesInfo.Defs[to.(*ast.Ident)] != nil:
		l.declare(to, v)
	case old.of != nil:
		l.fail(to, "a kernel cannot change its parameters")
	case old.scope == l.condition:
		old.value = v
	default:
		old.value = l.choose(to, v, old.value)
	}
}

// choose returns one value where the condition holds, and another elsewhere.
func (l *lowering) choose(at ast.Node, yes, no value) (v value) {
	switch c := l.condition; {
	case yes.fields != nil && no.fields != nil:
		for i := range yes.fields {
			v.fields = append(v.fields, l.choose(at, yes.fields[i], no.fields[i]))
		}
	case yes.node == nil || no.node == nil:
		l.fail(at, "an if chooses only between numbers, or between structs that literals made")
	case yes.node == no.node:
		return yes
	case yes.kind == boolean:
		v.node = l.apply("||", boolean, l.both(c, yes.node), l.both(l.apply("!", boolean, c), no.node))
	default:
		v.node, v.product = l.apply(opSelect, yes.kind, c, yes.node, no.node), yes.product || no.product
	}
	return v
}

func (l *lowering) values(list []ast.Expr) (all []value) {
	for _, e := range list {
		if call, ok := e.(*ast.CallExpr); ok && len(list) == 1 && l.pkg.TypesInfo.Types[e].Value == nil {
			return l.call(call)
		}
		all = append(all, l.expression(e))
	}
	return all
}

func kindOf(t types.Type) (kind, bool) {
	basic, _ := t.Underlying().(*types.Basic)
	if basic == nil {
		return 0, false
	}
	k, ok := map[types.BasicKind]kind{
		types.Float32: float, types.Int32: signed, types.Uint32: unsigned, types.UntypedInt: unsigned, types.Uint: unsigned,
	}[basic.Kind()]
	return k, ok
}

func (l *lowering) number(e ast.Expr) *node {
	v := l.expression(e)
	if v.node == nil {
		l.fail(e, "this is not a float32, int32, uint32 or bool")
	}
	return v.node
}

// read turns a place that holds a number into that number.
func (l *lowering) read(v value) value {
	if v.of != nil {
		if k, ok := kindOf(v.of); ok {
			return value{node: l.add(node{op: opUniform, kind: k, at: v.place})}
		}
	}
	return v
}

func (l *lowering) dereference(v value) value {
	if pointer, ok := v.of.Underlying().(*types.Pointer); ok {
		return value{place: v.place.follow(), of: pointer.Elem()}
	}
	return v
}

// elements returns where the elements of an array or a slice begin.
func (l *lowering) elements(e ast.Expr) address {
	v := l.dereference(l.expression(e))
	if _, ok := v.of.Underlying().(*types.Slice); ok {
		return v.place.follow()
	}
	return v.place
}

func (l *lowering) field(v value, path []int) value {
	for _, index := range path {
		if v.fields != nil {
			v = v.fields[index]
			continue
		}
		v = l.dereference(v)
		var fields []*types.Var
		for f := range v.of.Underlying().(*types.Struct).Fields() {
			fields = append(fields, f)
		}
		v = value{place: v.place.plus(sizes.Offsetsof(fields)[index]), of: fields[index].Type()}
	}
	return v
}

// literal returns a struct, whose fields are 0 or false unless they are given.
func (l *lowering) literal(e *ast.CompositeLit) value {
	v := l.zero(e, l.pkg.TypesInfo.TypeOf(e))
	fields := slices.Collect(l.pkg.TypesInfo.TypeOf(e).Underlying().(*types.Struct).Fields())
	for i, element := range e.Elts {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			i, element = slices.Index(fields, l.object(pair.Key).(*types.Var)), pair.Value
		}
		v.fields[i] = l.expression(element)
	}
	return v
}

func (l *lowering) zero(at ast.Node, t types.Type) (v value) {
	if s, ok := t.Underlying().(*types.Struct); ok {
		for f := range s.Fields() {
			v.fields = append(v.fields, l.zero(at, f.Type()))
		}
		return v
	}
	if t == types.Typ[types.Bool] {
		return value{node: l.truth(false)}
	}
	return l.constant(at, types.TypeAndValue{Type: t, Value: constant.MakeInt64(0)})
}

func (l *lowering) constant(e ast.Node, known types.TypeAndValue) value {
	if known.Value.Kind() == constant.Bool {
		return value{node: l.truth(constant.BoolVal(known.Value))}
	}
	k, ok := kindOf(known.Type)
	if !ok {
		l.fail(e, "a kernel has no constants of type "+known.Type.String())
	}
	n := node{op: opConstant, kind: k}
	if k == float {
		f, _ := constant.Float32Val(known.Value)
		n.bits = math.Float32bits(f)
	} else {
		i, _ := constant.Int64Val(constant.ToInt(known.Value))
		n.bits = uint32(i)
	}
	return value{node: l.add(n)}
}

func (l *lowering) expression(e ast.Expr) value {
	known := l.pkg.TypesInfo.Types[e]
	if known.Value != nil {
		return l.constant(e, known)
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return l.expression(e.X)
	case *ast.CompositeLit:
		return l.literal(e)
	case *ast.StarExpr:
		if x := l.expression(e.X); x.of != nil {
			return l.read(l.dereference(x))
		}
	case *ast.Ident:
		if v := l.variables[l.object(e)]; v != nil {
			return l.read(v.value)
		}
	case *ast.SelectorExpr:
		if selection := l.pkg.TypesInfo.Selections[e]; selection != nil {
			return l.read(l.field(l.expression(e.X), selection.Index()))
		}
	case *ast.IndexExpr:
		k, ok := kindOf(l.pkg.TypesInfo.TypeOf(e))
		if index := l.expression(e.Index); ok && index.isLane {
			return value{node: l.add(node{op: opLoad, kind: k, at: l.elements(e.X)})}
		} else if array, short := l.dereference(l.expression(e.X)).of.Underlying().(*types.Array); ok && short && array.Len() == 16 {
			return value{node: l.add(node{op: opPermute, kind: k, at: l.elements(e.X), args: [3]*node{index.node}})}
		} else if ok {
			n := node{op: opGather, kind: k, at: l.elements(e.X), args: [3]*node{index.node, l.active()}}
			if short {
				n.bits = uint32(array.Len())
			}
			return value{node: l.add(n)}
		}
	case *ast.BinaryExpr:
		return l.binary(e, e.Op.String(), l.expression(e.X), l.expression(e.Y))
	case *ast.UnaryExpr:
		switch x := l.expression(e.X); {
		case e.Op == token.AND:
			return x
		case e.Op == token.NOT:
			return value{node: l.apply("!", boolean, x.node)}
		case e.Op == token.SUB && x.kind == float:
			return value{node: l.apply("^", float, x.node, l.add(node{op: opConstant, bits: 1 << 31})), product: x.product}
		}
	case *ast.CallExpr:
		return l.call(e)[0]
	}
	l.fail(e, "a kernel cannot hold this expression")
	return value{}
}

func (l *lowering) binary(at ast.Node, op string, x, y value) value {
	switch {
	case x.node == nil || y.node == nil:
		l.fail(at, "a kernel computes only with float32, int32, uint32 and bool")
	case (op == "+" || op == "-") && (x.product || y.product):
		l.fail(at, "convert the product to float32 before adding it")
	case op == ">" || op == ">=":
		return l.binary(at, strings.Replace(op, ">", "<", 1), y, x)
	case op == "!=":
		return value{node: l.apply("!", boolean, l.binary(at, "==", x, y).node)}
	case op == "<" || op == "<=" || op == "==":
		return value{node: l.apply(op, boolean, x.node, y.node)}
	}
	return value{node: l.apply(op, x.kind, x.node, y.node), product: op == "*" && x.kind == float}
}
