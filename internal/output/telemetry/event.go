// Package telemetry turns a run into the events that a broker or the live view shows.
package telemetry

import (
	"encoding/json"
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"
)

//go:generate sh -c "protoc --plugin=protoc-gen-go=$(go tool -n protoc-gen-go) --go_out=. --go_opt=paths=source_relative telemetry.proto"

// Event is one of the messages in telemetry.proto that have a seq. Nobody changes it once it is sent.
type Event interface {
	proto.Message
	GetSeq() uint64
}

var kinds = []Event{new(Status), new(Step), new(Delivery), new(Nodes), new(Map), new(Summary), new(Progress)}

// Topic returns the last level of an event's topic.
func Topic(e Event) string { return strings.ToLower(string(e.ProtoReflect().Descriptor().Name())) }

// Decode reads an event of a topic from JSON or protobuf.
func Decode(topic string, payload []byte) (Event, error) {
	for _, kind := range kinds {
		if Topic(kind) != topic {
			continue
		}
		e := kind.ProtoReflect().New().Interface().(Event)
		// In protobuf these two bytes would be tags of the obsolete groups.
		if len(payload) > 0 && (payload[0] == '{' || payload[0] == '[') {
			return e, json.Unmarshal(payload, e)
		}
		return e, proto.Unmarshal(payload, e)
	}
	return nil, fmt.Errorf("no event has the topic %q", topic)
}

// stamp is what every row of a list repeats, so that a dashboard can take each row by itself.
type stamp struct {
	Seq   *uint64  `json:"seq,omitempty"`
	TimeS *float64 `json:"time_s,omitempty"`
}

type nodeRow struct {
	stamp
	*Node
}

type binRow struct {
	stamp
	*Bin
}

// MarshalJSON returns an array of flat objects.
func (n *Nodes) MarshalJSON() ([]byte, error) {
	rows := make([]nodeRow, len(n.Nodes))
	for i, node := range n.Nodes {
		rows[i] = nodeRow{stamp{n.Seq, n.TimeS}, node}
	}
	return json.Marshal(rows)
}

// UnmarshalJSON reads what MarshalJSON returns.
func (n *Nodes) UnmarshalJSON(text []byte) error {
	var rows []nodeRow
	err := json.Unmarshal(text, &rows)
	for _, row := range rows {
		n.Seq, n.TimeS, n.Nodes = row.Seq, row.TimeS, append(n.Nodes, row.Node)
	}
	return err
}

// MarshalJSON returns an array of flat objects.
func (d *Delivery) MarshalJSON() ([]byte, error) {
	rows := make([]binRow, len(d.Bins))
	for i, bin := range d.Bins {
		rows[i] = binRow{stamp{d.Seq, d.TimeS}, bin}
	}
	return json.Marshal(rows)
}

// UnmarshalJSON reads what MarshalJSON returns.
func (d *Delivery) UnmarshalJSON(text []byte) error {
	var rows []binRow
	err := json.Unmarshal(text, &rows)
	for _, row := range rows {
		d.Seq, d.TimeS, d.Bins = row.Seq, row.TimeS, append(d.Bins, row.Bin)
	}
	return err
}

// MarshalJSON returns one flat object.
func (s *Summary) MarshalJSON() ([]byte, error) {
	flat := map[string]any{"seq": s.GetSeq()}
	for name, value := range s.Metrics {
		flat[name] = value
	}
	for name, text := range s.texts() {
		if *text != nil {
			flat[name] = **text
		}
	}
	return json.Marshal(flat)
}

// UnmarshalJSON reads what MarshalJSON returns.
func (s *Summary) UnmarshalJSON(text []byte) error {
	var flat map[string]any
	err := json.Unmarshal(text, &flat)
	s.Metrics = map[string]float64{}
	for name, value := range flat {
		switch value := value.(type) {
		case float64:
			s.Metrics[name] = value
		case string:
			if field := s.texts()[name]; field != nil {
				*field = &value
			}
		}
	}
	s.Seq = new(uint64(s.Metrics["seq"]))
	delete(s.Metrics, "seq")
	return err
}

func (s *Summary) texts() map[string]**string {
	return map[string]**string{"status": &s.Status, "started": &s.Started, "cause": &s.Cause, "notes": &s.Notes}
}
