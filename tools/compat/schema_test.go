package main

import (
	"encoding/json"
	"strings"
	"testing"
)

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
