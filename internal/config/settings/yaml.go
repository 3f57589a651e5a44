package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// literal is a number whose spelling matters if the setting turns out to be text: 007, 1.10 or 1e3.
type literal struct {
	text  string
	value any
}

func (l literal) String() string { return l.text }

// MarshalYAML implements yaml.Marshaler.
func (l literal) MarshalYAML() (any, error) { return l.value, nil }

// Value returns a tree with plain numbers, without their spelling.
func Value(tree any) any {
	switch t := tree.(type) {
	case literal:
		return t.value
	case []any:
		list := make([]any, len(t))
		for i, item := range t {
			list[i] = Value(item)
		}
		return list
	case map[string]any:
		m := make(map[string]any, len(t))
		for key, item := range t {
			m[key] = Value(item)
		}
		return m
	}
	return tree
}

// ParseYAML parses one document into a tree for a Decoder. It loses nothing of what was written:
// a number keeps its spelling, leading zeros do not make it octal, and a date stays text.
func ParseYAML(text []byte) (any, error) {
	stream := yaml.NewDecoder(bytes.NewReader(text))
	var root yaml.Node
	err := stream.Decode(&root)
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	if err == nil {
		err = root.Decode(new(any)) // refuses repeated keys, and aliases without end
	}
	if err != nil {
		if bytes.Contains(text, []byte("*")) && (strings.Contains(err.Error(), "anchor") || strings.Contains(err.Error(), "alphabetic")) {
			err = fmt.Errorf("%w; put text that begins with * in quotes", err)
		}
		return nil, err
	}
	var second any
	if err := stream.Decode(&second); second != nil || err != nil && !errors.Is(err, io.EOF) {
		return nil, errors.New(`there is a second document after "---"; a file holds one`)
	}
	return treeOf(root.Content[0]), nil
}

func treeOf(n *yaml.Node) any {
	switch n.Kind {
	case yaml.AliasNode:
		return treeOf(n.Alias)
	case yaml.SequenceNode:
		list := make([]any, len(n.Content))
		for i, item := range n.Content {
			list[i] = treeOf(item)
		}
		return list
	case yaml.MappingNode:
		return mapOf(n)
	}
	return scalarOf(n)
}

// mapOf lets a map's own keys go over those merged in by <<, and an earlier merge over a later one.
func mapOf(n *yaml.Node) map[string]any {
	own, all := map[string]any{}, map[string]any{}
	for pair := range slices.Chunk(n.Content, 2) {
		value := treeOf(pair[1])
		if pair[0].ShortTag() != "!!merge" {
			own[fmt.Sprint(treeOf(pair[0]))] = value
			continue
		}
		for _, item := range slices.Backward(Items(value)) {
			m, _ := item.(map[string]any)
			maps.Copy(all, m)
		}
	}
	maps.Copy(all, own)
	return all
}

// unquoted returns what a text would be without its quotes, which templates and spreadsheets put round every value.
func unquoted(tree any) any {
	text, ok := tree.(string)
	if !ok {
		return tree
	}
	return scalarOf(&yaml.Node{Kind: yaml.ScalarNode, Value: fold(text)})
}

var leadingZeros = regexp.MustCompile(`^[-+]?0[0-9_]+$`)

func scalarOf(n *yaml.Node) any {
	var value any
	if tag := n.ShortTag(); tag == "!!timestamp" || n.Decode(&value) != nil {
		return n.Value
	} else if tag != "!!int" && tag != "!!float" {
		return value
	}
	if leadingZeros.MatchString(n.Value) {
		digits := strings.ReplaceAll(n.Value, "_", "")
		var err error
		if value, err = strconv.Atoi(digits); err != nil {
			value, _ = strconv.ParseFloat(digits, 64) // too long for a whole number
		}
	}
	if _, isFloat := value.(float64); isFloat || fmt.Sprint(value) != n.Value {
		return literal{n.Value, value}
	}
	return value
}
