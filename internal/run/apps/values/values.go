// Package values translates payloads between Go and applications in other programs.
package values

import (
	"encoding/json"
	"fmt"
	"reflect"
)

// The kinds of payload that need no registration.
const (
	Bytes  = ""
	JSON   = "json"
	Opaque = "pickle" // only the programs that wrote it can read it
)

var (
	types = map[string]reflect.Type{}
	kinds = map[reflect.Type]string{}
)

// Register names a type. It panics if the name is taken.
func Register(kind string, t reflect.Type) {
	if types[kind] != nil || kind == Bytes || kind == JSON || kind == Opaque {
		panic(fmt.Sprintf("app.RegisterValue: the kind %q is taken", kind))
	}
	types[kind], kinds[t], kinds[reflect.PointerTo(t)] = t, kind, kind
}

type opaque []byte

// Encode returns a payload as it is sent to another program.
func Encode(payload any) (kind string, data []byte, err error) {
	switch p := payload.(type) {
	case []byte:
		return Bytes, p, nil
	case opaque:
		return Opaque, p, nil
	}
	kind, registered := kinds[reflect.TypeOf(payload)]
	if !registered {
		kind = JSON
	}
	data, err = Marshal(payload)
	return kind, data, err
}

// Decode returns the payload that another program sent. Plain JSON stays a json.RawMessage.
func Decode(kind string, data []byte) (any, error) {
	switch kind {
	case Bytes:
		return data, nil
	case Opaque:
		return opaque(data), nil
	case JSON:
		return json.RawMessage(data), nil
	}
	if types[kind] == nil {
		return nil, fmt.Errorf("there is no payload of the kind %q", kind)
	}
	value, err := unmarshal(data, types[kind])
	if err != nil {
		return nil, fmt.Errorf("a payload of the kind %q: %w", kind, err)
	}
	return value, nil
}
