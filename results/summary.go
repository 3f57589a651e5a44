package results

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
)

// headlines come first in summary.json; the other metrics follow by name.
var headlines = []string{"simulated_s", "nodes", "frames_sent", "frames_received", "channel_busy_ratio", "pdr"}

// MarshalJSON returns the summary as one flat object.
func (s Summary) MarshalJSON() ([]byte, error) {
	var b bytes.Buffer
	put := func(name string, value any) {
		key, _ := json.Marshal(name) // strings and finite numbers cannot fail
		text, _ := json.Marshal(value)
		fmt.Fprintf(&b, ",%s:%s", key, text)
	}
	fmt.Fprintf(&b, `{"format":%d`, Format)
	put("status", s.Status)
	if s.Cause != "" {
		put("cause", s.Cause)
	}
	rest := slices.DeleteFunc(slices.Sorted(maps.Keys(s.Metrics)), func(name string) bool { return slices.Contains(headlines, name) })
	for _, name := range slices.Concat(headlines, rest) {
		if value, ok := s.Metrics[name]; ok && formatNumber(value) != "" {
			put(name, json.Number(formatNumber(value)))
		}
	}
	if len(s.Notes) > 0 {
		put("notes", s.Notes)
	}
	b.WriteByte('}')
	return b.Bytes(), nil
}

// UnmarshalJSON reads a summary of this or an earlier format.
func (s *Summary) UnmarshalJSON(text []byte) error {
	var head struct {
		Format int
		Status Status
		Cause  string
		Notes  []string
	}
	var all map[string]any
	if err := json.Unmarshal(text, &all); err != nil {
		return err
	}
	if err := json.Unmarshal(text, &head); err != nil {
		return err
	}
	if head.Format < 1 || head.Format > Format {
		return fmt.Errorf("format %d is not one that this release reads, which are 1 to %d", head.Format, Format)
	}
	*s = Summary{Status: head.Status, Cause: head.Cause, Notes: head.Notes}
	for name, value := range all {
		if n, ok := value.(float64); ok && name != "format" {
			s.Set(name, n)
		}
	}
	return nil
}
