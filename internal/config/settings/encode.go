package settings

import (
	"bytes"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// YAML returns a struct as text that decodes to the same settings.
func (t *Table) YAML(v any) []byte { return render(t.node(reflect.ValueOf(v))) }

// Describe returns the name of a model, and its settings by key.
func (t *Table) Describe(model any) (name string, settings map[string]any) {
	if err := t.node(reflect.ValueOf(model)).Decode(&settings); err != nil {
		panic(err) // the node is one of ours
	}
	return t.Name(model), settings
}

func render(n *yaml.Node) []byte {
	var b bytes.Buffer
	e := yaml.NewEncoder(&b)
	e.SetIndent(2)
	if err := e.Encode(n); err != nil {
		panic(err) // the node is one of ours
	}
	return b.Bytes()
}

func text(s string) *yaml.Node {
	n := new(yaml.Node)
	n.SetString(s)
	return n
}

func plain(s string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: s} }

func (t *Table) node(v reflect.Value) *yaml.Node { return t.nodeOver(v, reflect.Value{}) }

// nodeOver encodes a value that will be decoded over start, if that is valid, or each of whose items will.
func (t *Table) nodeOver(v, start reflect.Value) *yaml.Node {
	switch v.Kind() {
	case reflect.Invalid:
		return plain("null")
	case reflect.Pointer:
		return t.node(v.Elem())
	case reflect.Interface:
		n := t.node(v.Elem())
		if !v.IsNil() && v.NumMethod() > 0 {
			n.Content = append([]*yaml.Node{plain("model"), text(t.Name(v.Interface()))}, n.Content...)
		}
		return n
	case reflect.Struct:
		n := &yaml.Node{Kind: yaml.MappingNode}
		for _, f := range fields(v.Type()) {
			value, inherited := v.FieldByIndex(f.Index), reflect.Value{}
			if value.Kind() == reflect.Slice {
				inherited = blank(v, f)
			} else if start.IsValid() {
				inherited = start.FieldByIndex(f.Index)
			}
			noModel := value.Kind() == reflect.Interface && value.NumMethod() > 0 && value.IsNil()
			if noModel && (!optional(f.Tag) || !inherited.IsValid() || inherited.IsNil()) {
				continue // it is inherited, or there is none to take away
			}
			n.Content = append(n.Content, plain(f.key), t.nodeOver(value, inherited))
		}
		return n
	case reflect.Slice:
		n := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
		for _, item := range v.Seq2() {
			n.Content = append(n.Content, t.nodeOver(item, start))
			if n.Content[0].Kind != yaml.ScalarNode {
				n.Style = 0
			}
		}
		return n
	case reflect.String:
		return text(v.String())
	case reflect.Float32, reflect.Float64:
		if f := v.Float(); !math.IsNaN(f) && !math.IsInf(f, 0) { // YAML has its own words for those
			return plain(strconv.FormatFloat(f, 'f', -1, 64))
		}
	}
	if v.Type() == timeType {
		return plain(strings.Replace(fmt.Sprint(v.Interface()), "µ", "u", 1))
	}
	n := new(yaml.Node)
	if err := n.Encode(v.Interface()); err != nil {
		panic(err) // it was decoded from a file
	}
	return n
}
