package settings

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Change is a setting that does not have its default.
type Change struct {
	Key   string
	Value any    // for a choice of model, the model's name
	Idle  string // why it can have no effect; "" if it can
}

// Changes lists the settings of a struct that differ from those of defaults, or from those of their model.
//
// A field's tag needs says what it takes for the field, and all in it, to have an effect. All of its words must hold:
//
//	streets=grid|auto  a key of the same struct has one of these values, as YAML spells them without quotes
//	speed_kmh!=0       it has none of them
//	roadside           a fact about the run, for which lacks returns "" or why it does not hold
func (t *Table) Changes(settings, defaults any, lacks func(fact string) string) []Change {
	w := changeWalk{Table: t, lacks: lacks}
	w.value(reflect.ValueOf(settings), reflect.ValueOf(defaults), "", nil)
	return w.changes
}

type changeWalk struct {
	*Table
	lacks   func(string) string
	changes []Change
}

// need is a word of the tag needs, with the struct that has the tag and that struct's key.
type need struct {
	word   string
	parent reflect.Value
	at     string
}

func (w *changeWalk) value(v, usual reflect.Value, key string, needs []need) {
	if reflect.DeepEqual(v.Interface(), usual.Interface()) {
		return
	}
	switch {
	case v.Kind() == reflect.Struct:
		w.structure(v, usual, key, needs)
	case v.Kind() == reflect.Interface && v.NumMethod() > 0 && !v.IsNil():
		usual = usual.Elem()
		if !usual.IsValid() || usual.Type() != v.Elem().Type() {
			name := w.Name(v.Interface())
			model, _ := w.kind(v.Type()).Find(name)
			usual = reflect.ValueOf(model.Defaults)
			w.add(key, name, needs)
		}
		w.value(v.Elem(), usual, key, needs)
	default:
		w.add(key, v.Interface(), needs)
	}
}

func (w *changeWalk) structure(v, usual reflect.Value, key string, outer []need) {
	for _, f := range fields(v.Type()) {
		value, was, name, needs := v.FieldByIndex(f.Index), usual.FieldByIndex(f.Index), Join(key, f.key), slices.Clip(outer)
		for _, word := range f.needs {
			needs = append(needs, need{word, v, key})
		}
		switch kind := element(f.Type).Kind(); {
		case value.Kind() == reflect.Slice && value.Len()+was.Len() == 0: // one may be nil
		case value.Kind() == reflect.Slice && (kind == reflect.Struct || kind == reflect.Interface):
			for i := range value.Len() {
				start := blank(v, f)
				if i < was.Len() {
					start = was.Index(i)
				}
				w.value(value.Index(i), start, Join(name, strconv.Itoa(i)), needs)
			}
		default:
			w.value(value, was, name, needs)
		}
	}
}

func (w *changeWalk) add(key string, value any, needs []need) {
	c := Change{Key: key, Value: value}
	for i := 0; i < len(needs) && c.Idle == ""; i++ {
		c.Idle = w.unmet(needs[i], key)
	}
	w.changes = append(w.changes, c)
}

// unmet says why a need of the setting at key does not hold, or returns "".
func (w *changeWalk) unmet(n need, key string) string {
	name, values, compares := strings.Cut(n.word, "=")
	if !compares {
		return w.lacks(n.word)
	}
	name, negated := strings.CutSuffix(name, "!")
	v := lookUp(n.parent, name)
	if !v.IsValid() || Join(n.at, name) == key { // a switch does not need itself
		return ""
	}
	text := strings.Trim(w.brief(v), `"'`)
	if slices.Contains(strings.Split(values, "|"), text) != negated {
		return ""
	}
	if text == "null" || text == "" {
		text = "not set"
	}
	return Join(n.at, name) + " is " + text
}

// lookUp returns the setting at a dotted key of a struct, or the zero Value.
func lookUp(v reflect.Value, key string) reflect.Value {
	for name := range strings.SplitSeq(key, ".") {
		if v.Kind() != reflect.Struct {
			return reflect.Value{}
		}
		all := fields(v.Type())
		i := slices.IndexFunc(all, func(f field) bool { return f.key == name })
		if i < 0 {
			return reflect.Value{}
		}
		v = v.FieldByIndex(all[i].Index)
	}
	return v
}

// brief returns a setting on one line, with only the name of a model.
func (t *Table) brief(v reflect.Value) string {
	if v.Kind() == reflect.Interface && v.NumMethod() > 0 && !v.IsNil() {
		return t.Name(v.Interface())
	}
	n := t.node(v)
	n.Style |= yaml.FlowStyle
	return strings.TrimSpace(string(render(n)))
}
