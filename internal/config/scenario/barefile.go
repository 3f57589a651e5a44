package scenario

import (
	"fmt"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/traffic/trace"
)

// tableHints is what overrides say about a file of mobility that is run by itself.
type tableHints struct {
	columns trace.Columns
	model   string // "trace" or "fixed", if they leave no choice
}

func hintsOf(overrides []Override) (h tableHints) {
	for _, o := range overrides {
		h.note(strings.ToLower(o.Key), o.Value)
	}
	return h
}

func (h *tableHints) note(key string, value any) {
	if m, ok := value.(map[string]any); ok {
		for k, v := range m {
			h.note(key+"."+strings.ToLower(k), v)
		}
		return
	}
	c, text := &h.columns, fmt.Sprint(value)
	into := map[string]*string{"time": &c.Time, "id": &c.ID, "x": &c.X, "y": &c.Y, "type": &c.Type, "speed": &c.Speed, "heading": &c.Heading}
	if name, ok := strings.CutPrefix(key, "mobility.columns."); ok && into[name] != nil {
		*into[name] = text
	}
	switch key {
	case "mobility.columns.time", "mobility.time_unit", "mobility.frame_rate":
		h.model = "trace"
	case "mobility", "mobility.model":
		if text == "trace" || text == "fixed" {
			h.model = text
		}
	}
}

// modelFor returns the model that reads a file as a trace or a table, or "".
func (h tableHints) modelFor(path string) string {
	switch isTrace, isNodes := trace.Sniff(path, h.columns); {
	case !isTrace && !isNodes:
		return ""
	case h.model != "":
		return h.model
	case isTrace:
		return "trace"
	}
	return "fixed"
}
