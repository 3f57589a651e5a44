package main

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"
)

// call gives the results of a conversion, an instruction of its own, or a function that is written out in place.
func (l *lowering) call(e *ast.CallExpr) []value {
	info := l.pkg.TypesInfo
	args := l.values(e.Args)
	one := func(op string, k kind) []value {
		var nodes []*node
		for _, a := range args {
			nodes = append(nodes, a.node)
		}
		return []value{{node: l.apply(op, k, nodes...)}}
	}
	if info.Types[e.Fun].IsType() {
		switch to, ok := kindOf(info.TypeOf(e)); {
		case !ok || args[0].node == nil:
		case to == args[0].kind:
			return []value{{node: args[0].node}}
		case to == float && args[0].kind == signed:
			return one("tofloat", float)
		case to == signed && args[0].kind == float:
			return one("truncate", signed)
		case to != float && args[0].kind != float:
			return one("cast", to)
		}
		l.fail(e, "a kernel converts between float32 and int32, and between int32 and uint32")
	}
	callee := typeutil.Callee(info, e)
	name := callee.Name()
	if callee.Pkg() != nil {
		name = callee.Pkg().Name() + "." + name
	}
	switch name {
	case "min", "max":
		if args[0].kind == float || len(args) != 2 {
			l.fail(e, "min and max take two integers; use simd.Min and simd.Max for floats")
		}
		return one(name, args[0].kind)
	case "simd.Min":
		return one("min", float)
	case "simd.Max":
		return one("max", float)
	case "simd.Sqrt":
		return one("sqrt", float)
	case "math.Float32bits":
		return one("cast", unsigned)
	case "math.Float32frombits":
		return one("cast", float)
	case "simd.Has":
		return []value{{node: l.add(node{op: opHas, kind: boolean, at: args[0].place})}}
	}
	return l.inline(e, callee, args)
}

func (l *lowering) inline(e *ast.CallExpr, callee types.Object, args []value) []value {
	if method, ok := e.Fun.(*ast.SelectorExpr); ok && l.pkg.TypesInfo.Selections[method] != nil {
		path := l.pkg.TypesInfo.Selections[method].Index()
		args = append([]value{l.field(l.expression(method.X), path[:len(path)-1])}, args...)
	}
	for _, pkg := range l.all {
		for _, file := range pkg.Syntax {
			for _, d := range file.Decls {
				f, ok := d.(*ast.FuncDecl)
				if !ok || pkg.TypesInfo.Defs[f.Name] != callee || f.Body == nil {
					continue
				}
				inner := &lowering{kernel: l.kernel, all: l.all, pkg: pkg, variables: map[types.Object]*variable{}, called: l.active()}
				signature := callee.(*types.Func).Signature()
				parameters := slices.Collect(signature.Params().Variables())
				if signature.Recv() != nil {
					parameters = slices.Insert(parameters, 0, signature.Recv())
				}
				for i, p := range parameters {
					inner.variables[p] = &variable{value: args[i]}
				}
				for r := range signature.Results().Variables() {
					if r.Name() != "" {
						inner.variables[r] = &variable{value: inner.zero(f, r.Type())}
					}
				}
				return inner.statements(f.Body.List)
			}
		}
	}
	l.fail(e, "a kernel can call only functions of its package and of simd")
	return nil
}
