package own

import (
	_ "embed"
	"path"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/v2xbridge/v2xbridge/results"
)

// Release stands for the names that a release had.
type Release int

// The releases whose names are listed.
const (
	First  Release = 1 // 0.1.0, which brought Upper.Observe, Recorders and views
	Second Release = 2 // 0.2.0, which brought Count, Observe and Record
)

//go:embed released.yaml
var releasedText []byte

var released = sync.OnceValue(func() []Names {
	var added struct{ First, Second Names }
	if err := yaml.Unmarshal(releasedText, &added); err != nil {
		panic(err) // the file is ours
	}
	return []Names{added.First, added.Second}
})

// had reports whether the release had a name, which may be that of a view, in one of its lists.
func (r Release) had(name string, list func(Names) []string) bool {
	matches := func(pattern string) bool {
		ok, _ := path.Match(pattern, name[strings.LastIndexByte(name, '.')+1:]) // the patterns are valid
		return ok
	}
	return slices.ContainsFunc(released()[:r], func(n Names) bool { return slices.ContainsFunc(list(n), matches) })
}

// HadModel reports whether the release had a built-in model of that kind and name.
func (r Release) HadModel(kind, name string) bool {
	return r.had(name, func(n Names) []string { return n.Models[kind] })
}

// HadTable reports whether the release had a table of that name, in any case.
func (r Release) HadTable(name string) bool {
	return r.had(strings.ToLower(name), func(n Names) []string { return n.Tables })
}

func (r Release) hadMetric(name string) bool {
	return r.had(name, func(n Names) []string { return n.Metrics })
}

// Lacked returns those names of a run's metrics and tables that the release did not have.
func (r Release) Lacked(run *results.Run) *Names {
	n := namesIn(run)
	n.Metrics, n.Tables = slices.DeleteFunc(n.Metrics, r.hadMetric), slices.DeleteFunc(n.Tables, r.HadTable)
	return &n
}
