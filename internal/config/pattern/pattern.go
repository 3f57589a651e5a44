// Package pattern matches the names of nodes and types in a scenario.
package pattern

import (
	"slices"
	"strings"
)

// Any reports whether name is one of the patterns, in which a final * stands for any ending.
func Any(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(p string) bool {
		prefix, open := strings.CutSuffix(p, "*")
		return p == name || open && strings.HasPrefix(name, prefix)
	})
}
