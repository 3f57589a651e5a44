package report

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// setup is a run's stored settings. They are read as a plain tree, since they may come from
// another release, or name models and files that are not here.
type setup map[string]any

func parseSetup(text []byte) setup {
	var tree map[string]any
	_ = yaml.Unmarshal(text, &tree) // what cannot be read goes unmentioned
	return tree
}

// setup returns the settings as the run used them.
func (r *Stored) setup() setup {
	s := parseSetup(r.Scenario)
	if radio := s.mapping("radio"); radio != nil {
		maps.Copy(radio, r.Origin.Radio)
	}
	if r.Origin.Own != nil {
		nameModels("", map[string]any(s), r.Origin.Own.Models)
	}
	return s
}

// at returns the value of a dotted key, or nil.
func (s setup) at(key string) any {
	var value any = map[string]any(s)
	for name := range strings.SplitSeq(key, ".") {
		m, _ := value.(map[string]any)
		value = m[name]
	}
	return value
}

// text returns a value as it is written, or "".
func (s setup) text(key string) string {
	if value := s.at(key); value != nil {
		return fmt.Sprint(value)
	}
	return ""
}

// mapping returns the settings under a key, or nil.
func (s setup) mapping(key string) setup {
	m, _ := s.at(key).(map[string]any)
	return m
}

// items returns the mappings in a list.
func (s setup) items(key string) (items []setup) {
	list, _ := s.at(key).([]any)
	for _, item := range list {
		if m, ok := item.(map[string]any); ok {
			items = append(items, m)
		}
	}
	return items
}

var plainTime = regexp.MustCompile(`^([\d.]+)(m?s)$`)

// fill puts values in the place of {keys}, with a space before the unit of a time. It returns "" if one is absent.
func (s setup) fill(template string) string {
	var b strings.Builder
	for i, part := range strings.Split(strings.ReplaceAll(template, "}", "{"), "{") {
		if i%2 == 1 {
			part = s.text(part)
			if part == "" {
				return ""
			}
			part = plainTime.ReplaceAllString(part, "$1 $2")
		}
		b.WriteString(part)
	}
	return b.String()
}

// list joins the parts that are not empty.
func list(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}
