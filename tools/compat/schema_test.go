package compat

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// schema is the part of JSON Schema that `v2xbridge schema` uses.
type schema struct {
	Defs             map[string]*schema `json:"$defs"`
	Ref              string             `json:"$ref"`
	AnyOf            []*schema
	Type             any
	Const            any
	Enum             []any
	Minimum, Maximum *float64
	Pattern          string
	Items            *schema
	Properties       map[string]*schema
	Required         []string
}

// schemaBreaks lists what the old schema allows and the current one does not.
func schemaBreaks(old, current *schema) []string {
	breaks := compare("", old, current)
	for _, name := range slices.Sorted(maps.Keys(old.Defs)) {
		breaks = append(breaks, compare(name, old.Defs[name], current.Defs[name])...)
	}
	return breaks
}

func compare(key string, old, current *schema) (breaks []string) {
	fault := func(format string, args ...any) { breaks = append(breaks, key+": "+fmt.Sprintf(format, args...)) }
	switch {
	case current == nil:
		fault("it is gone")
		return breaks
	case old.AnyOf != nil:
		for _, form := range old.AnyOf {
			breaks = append(breaks, compare(key, form, current)...)
		}
		return breaks
	case current.AnyOf != nil:
		return nearest(key, old, current.AnyOf)
	}
	if old.Ref != current.Ref || current.Type != nil && !subset(listOf(old.Type), listOf(current.Type)) {
		fault("its type was %v%s", old.Type, old.Ref)
	}
	if current.Const != nil && old.Const != current.Const {
		fault("%v is no longer allowed", old.Const)
	}
	if current.Enum != nil && (old.Enum == nil || !subset(old.Enum, current.Enum)) {
		fault("its values were %v, and are %v", old.Enum, current.Enum)
	}
	if current.Minimum != nil && (old.Minimum == nil || *current.Minimum > *old.Minimum) {
		fault("its minimum rose to %v", *current.Minimum)
	}
	if current.Maximum != nil && (old.Maximum == nil || *current.Maximum < *old.Maximum) {
		fault("its maximum fell to %v", *current.Maximum)
	}
	if current.Pattern != "" && current.Pattern != old.Pattern {
		fault("its pattern changed")
	}
	if !subset(current.Required, old.Required) {
		fault("it now requires %v", current.Required)
	}
	if old.Items != nil {
		breaks = append(breaks, compare(key, old.Items, current.Items)...)
	}
	for _, name := range slices.Sorted(maps.Keys(old.Properties)) {
		breaks = append(breaks, compare(key+"."+name, old.Properties[name], current.Properties[name])...)
	}
	return breaks
}

// nearest returns the breaks against the form that has the fewest, among those of the same model.
func nearest(key string, old *schema, forms []*schema) []string {
	model := old.Properties["model"]
	if model != nil {
		key = fmt.Sprintf("%s(%v)", key, model.Const)
	}
	var all [][]string
	for _, form := range forms {
		if other := form.Properties["model"]; model == nil || form.AnyOf != nil || other != nil && other.Const == model.Const {
			all = append(all, compare(key, old, form))
		}
	}
	if len(all) == 0 {
		return []string{key + ": it is gone"}
	}
	return slices.MinFunc(all, func(a, b []string) int { return len(a) - len(b) })
}

func listOf(v any) []any {
	if list, ok := v.([]any); ok {
		return list
	}
	return []any{v}
}

func subset[T any](part, whole []T) bool {
	return !slices.ContainsFunc(part, func(p T) bool {
		return !slices.ContainsFunc(whole, func(w T) bool { return reflect.DeepEqual(p, w) })
	})
}

const released = `{
  "properties": {"mac": {"$ref": "#/$defs/mac"}, "seed": {"type": "integer", "minimum": 0, "maximum": 9}},
  "$defs": {"mac": {"anyOf": [
    {"enum": ["csma", "dtdma"]},
    {"type": "object", "properties": {"model": {"const": "csma"}, "qos": {"type": "boolean"}}},
    {"type": "object", "properties": {"model": {"const": "dtdma"}, "slots": {"type": "array", "items": {"type": "number"}}}}]}}}`

func TestOnlyANarrowerSchemaIsABreak(t *testing.T) {
	parse := func(text string) *schema {
		s := new(schema)
		if err := json.Unmarshal([]byte(text), s); err != nil {
			t.Fatal(err)
		}
		return s
	}
	for _, c := range []struct{ from, to, want string }{
		{`"dtdma"]`, `"dtdma", "aloha"]`, ""},
		{`"qos"`, `"slot": {}, "qos"`, ""},
		{`"maximum": 9`, `"maximum": 10`, ""},
		{`{"type": "boolean"}`, `{"anyOf": [{"type": "null"}, {"type": "boolean"}]}`, ""},
		{`"qos"`, `"edca"`, "mac(csma).qos: it is gone"},
		{`"const": "dtdma"`, `"const": "tdma"`, "mac(dtdma): it is gone"},
		{`, "dtdma"]`, `]`, "its values were"},
		{`"minimum": 0`, `"minimum": 1`, "seed: its minimum rose"},
		{`"maximum": 9`, `"maximum": 8`, "seed: its maximum fell"},
		{`"number"`, `"integer"`, "slots: its type was number"},
	} {
		got := strings.Join(schemaBreaks(parse(released), parse(strings.Replace(released, c.from, c.to, 1))), "\n")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s to %s: %q, want %q", c.from, c.to, got, c.want)
		}
	}
}
