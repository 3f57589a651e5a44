// Package style holds the rules of this code's style that no linter has.
package style

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// hidesWork reports whether the statement in a header does anything but give local variables the values that the test needs.
func hidesWork(init ast.Stmt, tests ...ast.Node) bool {
	assign, ok := init.(*ast.AssignStmt)
	if !ok || assign.Tok != token.DEFINE && assign.Tok != token.ASSIGN {
		return init != nil
	}
	tested := func(e ast.Expr) bool {
		name, local := e.(*ast.Ident)
		return local && slices.ContainsFunc(tests, func(test ast.Node) bool {
			for n := range ast.Preorder(test) {
				if used, ok := n.(*ast.Ident); ok && used.Name == name.Name {
					return true
				}
			}
			return false
		})
	}
	if assign.Tok == token.DEFINE || len(assign.Rhs) == 1 {
		return !slices.ContainsFunc(assign.Lhs, tested)
	}
	return slices.ContainsFunc(assign.Lhs, func(e ast.Expr) bool { return !tested(e) })
}

func headerHidesWork(n ast.Node) bool {
	switch s := n.(type) {
	case *ast.IfStmt:
		return hidesWork(s.Init, s.Cond)
	case *ast.SwitchStmt:
		if s.Tag != nil {
			return hidesWork(s.Init, s.Tag, s.Body)
		}
		return hidesWork(s.Init, s.Body)
	}
	return false
}

func TestAHeaderHoldsOnlyWhatItsTestNeeds(t *testing.T) {
	files, checked := token.NewFileSet(), 0
	err := filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, ".pb.go") || strings.Contains(path, "testdata") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		checked++
		for n := range ast.Preorder(file) {
			if headerHidesWork(n) {
				t.Errorf("%v: give the statement in this header a line of its own", files.Position(n.Pos()))
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Errorf("checked %d files: %v", checked, err)
	}
}
