package compat

import (
	"go/types"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

const module = "github.com/v2xbridge/v2xbridge"

// api is the exported packages of a tree.
type api struct {
	apidiff.Module
	// defined has the module's own definition of each exported type, which for an alias lies elsewhere.
	defined map[string]*types.TypeName
}

func loadAPI(t *testing.T, dir string) api {
	exported := slices.DeleteFunc(strings.Fields(output(t, dir, "go", "list", "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...")),
		func(path string) bool { return strings.Contains(path+"/", "/internal/") })
	loaded, err := packages.Load(&packages.Config{Context: t.Context(), Dir: dir, Mode: packages.NeedName | packages.NeedTypes}, exported...)
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("the packages do not load:", err)
	}
	a := api{apidiff.Module{Path: module}, map[string]*types.TypeName{}}
	for _, p := range loaded {
		a.Packages = append(a.Packages, p.Types)
		for _, name := range p.Types.Scope().Names() {
			declared, isType := p.Types.Scope().Lookup(name).(*types.TypeName)
			if !isType || !declared.Exported() {
				continue
			}
			named, ok := types.Unalias(declared.Type()).(*types.Named)
			if ok && named.Obj().Pkg() != nil && strings.HasPrefix(named.Obj().Pkg().Path(), module) {
				a.defined[p.PkgPath+"."+name] = named.Obj()
			}
		}
	}
	return a
}

// nodeGrows matches a new method of app.Node, which only runs implement.
var nodeGrows = regexp.MustCompile(`^\./app\.Node\.\w+: added$`)

// apiBreaks lists the incompatible changes of the exported API. apidiff knows a type of another package
// by its path alone, and looks no further. So a type that has only moved behind an alias, or among the
// internal packages, is no change here, and what an alias stands for is compared where it is defined.
func apiBreaks(t *testing.T, oldDir, presentDir string) (breaks []string) {
	old, present := loadAPI(t, oldDir), loadAPI(t, presentDir)
	changes := apidiff.ModuleChanges(&old.Module, &present.Module).Changes
	for name, was := range old.defined {
		is := present.defined[name]
		if is == nil || fullName(was) == name && fullName(is) == name {
			continue
		}
		for _, c := range apidiff.Changes(was.Pkg(), is.Pkg()).Changes {
			if regexp.MustCompile(`^(\(\*?)?` + was.Name() + `\b`).MatchString(c.Message) {
				changes = append(changes, c)
			}
		}
	}
	for _, c := range changes {
		_, change, _ := strings.Cut(c.Message, ": changed from ")
		from, to, retyped := strings.Cut(change, " to ")
		if !c.Compatible && !nodeGrows.MatchString(c.Message) && (!retyped || unmoved(from, old, present) != unmoved(to, old, present)) {
			breaks = append(breaks, c.Message)
		}
	}
	slices.Sort(breaks)
	return breaks
}

func fullName(t *types.TypeName) string { return t.Pkg().Path() + "." + t.Name() }

var qualifiedName = regexp.MustCompile(`(` + regexp.QuoteMeta(module) + `[\w/]*)\.(\w+)`)

// unmoved leaves out of a type's text the package of each type that is internal, an alias, or behind one.
func unmoved(text string, apis ...api) string {
	return qualifiedName.ReplaceAllStringFunc(text, func(name string) string {
		movable := strings.Contains(name, "/internal/")
		for _, a := range apis {
			for alias, defined := range a.defined {
				movable = movable || alias != fullName(defined) && (name == alias || name == fullName(defined))
			}
		}
		if movable {
			return qualifiedName.ReplaceAllString(name, "$2")
		}
		return name
	})
}
