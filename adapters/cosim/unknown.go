package cosim

import (
	"encoding/json"
	"maps"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// decodeJSON passes over unknown fields, which a later release may have added, and tells Unknown of them.
func (s *Stream) decodeJSON(text []byte, m proto.Message) error {
	if protojson.Unmarshal(text, m) == nil {
		return nil
	}
	if err := (protojson.UnmarshalOptions{DiscardUnknown: true}).Unmarshal(text, m); err != nil {
		return err
	}
	var tree any
	if s.Unknown != nil && json.Unmarshal(text, &tree) == nil {
		s.findUnknown(tree, m.ProtoReflect().Descriptor())
	}
	return nil
}

func (s *Stream) findUnknown(tree any, in protoreflect.MessageDescriptor) {
	switch t := tree.(type) {
	case []any:
		for _, item := range t {
			s.findUnknown(item, in)
		}
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(t)) {
			field := in.Fields().ByTextName(name)
			if field == nil {
				field = in.Fields().ByJSONName(name)
			}
			if field == nil {
				s.Unknown(in, name)
			} else if field.Message() != nil && !field.IsMap() {
				s.findUnknown(t[name], field.Message())
			}
		}
	}
}
