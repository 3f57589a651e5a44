package settings

import (
	"reflect"
	"strconv"
	"strings"
)

// Key documents one setting.
type Key struct{ Name, Default, Allowed, Doc string }

// Keys lists the settings of a struct by dotted key, down to where a model is
// named. "N" stands for the index of an item in a list.
func (t *Table) Keys(defaults any) []Key { return t.keys(reflect.ValueOf(defaults), "") }

func (t *Table) keys(v reflect.Value, prefix string) (keys []Key) {
	for _, f := range fields(v.Type()) {
		value, name := v.FieldByIndex(f.Index), Join(prefix, f.key)
		if value.Kind() == reflect.Struct {
			keys = append(keys, t.keys(value, name)...)
			continue
		}
		keys = append(keys, Key{name, t.brief(value), t.allowed(f), f.Tag.Get("doc")})
		if inner := element(f.Type); inner.Kind() == reflect.Struct {
			if value.Kind() == reflect.Slice {
				name += ".N"
			}
			keys = append(keys, t.keys(blank(v, f), name)...)
		}
	}
	return keys
}

// element returns the type under any pointers and slices.
func element(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	return t
}

// blank returns what an item of a list in parent starts from.
func blank(parent reflect.Value, f field) reflect.Value {
	addressable := reflect.New(parent.Type())
	addressable.Elem().Set(parent)
	if p, ok := addressable.Interface().(Inheriting); ok && p.Blank(f.key) != nil {
		return reflect.ValueOf(p.Blank(f.key))
	}
	return reflect.Zero(element(f.Type))
}

func (t *Table) allowed(f field) string {
	least, most := f.Tag.Get("min"), f.Tag.Get("max")
	switch inner := element(f.Type); {
	case inner.Kind() == reflect.Interface:
		return strings.Join(t.kind(inner).Names(), ", ")
	case choices(f.Tag) != nil:
		return strings.Join(named(choices(f.Tag)), ", ")
	case least != "" && most != "":
		return least + " to " + most
	case least != "":
		return "from " + least
	case most != "":
		return "up to " + most
	}
	return ""
}

type object = map[string]any

// Schema returns the JSON Schema of a struct, ready to be marshalled.
func (t *Table) Schema(title string, defaults any) any {
	kinds := object{}
	for _, k := range t.Kinds() {
		forms := []any{object{"enum": k.Names()}}
		for _, m := range k.Models {
			s := t.schema(reflect.TypeOf(m.Defaults), "")
			s["description"], s["properties"].(object)["model"] = m.Summary, object{"const": m.Name}
			forms = append(forms, s)
		}
		kinds[k.Key] = object{"anyOf": forms}
	}
	s := t.schema(reflect.TypeOf(defaults), "")
	s["$schema"], s["title"], s["$defs"] = "https://json-schema.org/draft/2020-12/schema", title, kinds
	return s
}

func (t *Table) schema(of reflect.Type, tag reflect.StructTag) object {
	switch of.Kind() {
	case reflect.Pointer:
		return object{"anyOf": []any{t.schema(of.Elem(), tag), object{"type": "null"}}}
	case reflect.Slice:
		item := t.schema(of.Elem(), tag)
		if t.meansNoModel(of.Elem(), noModel) {
			item = object{"anyOf": []any{item, object{"const": noModel}}}
		}
		return object{"anyOf": []any{object{"type": "array", "items": item}, item}}
	case reflect.Interface:
		if of.NumMethod() == 0 {
			return object{}
		}
		forms := []any{object{"$ref": "#/$defs/" + t.kind(of).Key}, object{"type": "null"}}
		if optional(tag) {
			forms = append(forms, object{"const": noModel})
		}
		return object{"anyOf": forms}
	case reflect.Struct:
		properties := object{}
		for _, f := range fields(of) {
			s := t.schema(f.Type, f.Tag)
			s["description"], properties[f.key] = f.Tag.Get("doc"), s
		}
		return object{"type": "object", "properties": properties, "additionalProperties": false}
	case reflect.Bool:
		return object{"type": "boolean"}
	case reflect.String:
		if allowed := choices(tag); allowed != nil {
			return object{"enum": allowed}
		}
		return object{"type": []string{"string", "integer"}}
	}
	if of == timeType {
		return object{"type": "string", "pattern": `^([0-9.]+ ?(ns|us|µs|ms|s|min|m|h))+$`}
	}
	return numberSchema(of, tag)
}

func numberSchema(of reflect.Type, tag reflect.StructTag) object {
	s := object{"type": "integer"}
	if reflect.Zero(of).CanFloat() {
		s["type"] = "number"
	}
	for word, name := range map[string]string{"minimum": "min", "maximum": "max"} {
		if bound, err := strconv.ParseFloat(tag.Get(name), 64); err == nil {
			s[word] = bound
		}
	}
	var values []float64
	for _, c := range choices(tag) {
		if n, err := strconv.ParseFloat(c, 64); err == nil {
			values = append(values, n)
			s["enum"] = values
		}
	}
	return s
}
