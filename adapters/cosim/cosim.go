// Package cosim holds the messages and the framing of the protocol by which a
// run works in lock-step with another program. The file cosim.proto defines it.
package cosim

import (
	"bufio"
	"bytes"
	_ "embed"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

//go:generate sh -c "protoc --plugin=protoc-gen-go=$(go tool -n protoc-gen-go) --go_out=. --go_opt=paths=source_relative cosim.proto"
//go:generate ../../python/generate.sh

// Version is the version of the protocol that this release speaks.
const Version = 1

// AddressVariable names the environment variable that tells a peer where to connect.
const AddressVariable = "V2XBRIDGE_ADDRESS"

// MaxBytes is the size of the largest message.
const MaxBytes = 256 << 20

// Definition is the text of cosim.proto.
//
//go:embed cosim.proto
var Definition string

// Stream reads and writes messages. It writes in the form, binary or JSON, that it last read.
type Stream struct {
	// Unknown, unless nil, is told of each field of a JSON message that its definition lacks.
	Unknown func(in protoreflect.MessageDescriptor, name string)

	r    *bufio.Reader
	w    io.Writer
	json bool
	in   bytes.Buffer
	out  []byte
}

// NewStream returns a stream over a connection.
func NewStream(conn io.ReadWriter) *Stream {
	return &Stream{r: bufio.NewReaderSize(conn, 64<<10), w: conn}
}

// Write sends one message.
func (s *Stream) Write(m proto.Message) (err error) {
	if s.json {
		s.out, err = protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: true}.MarshalAppend(s.out[:0], m)
		s.out = append(s.out, '\n')
	} else if s.out, err = (proto.MarshalOptions{Deterministic: true}).MarshalAppend(append(s.out[:0], 0, 0, 0, 0), m); err == nil {
		binary.BigEndian.PutUint32(s.out, uint32(len(s.out)-4))
	}
	if err != nil {
		return err
	}
	if len(s.out) > MaxBytes {
		return oversized(len(s.out))
	}
	_, err = s.w.Write(s.out)
	return err
}

// Read receives one message. It returns io.EOF if the connection ends between messages.
func (s *Stream) Read(m proto.Message) error {
	first, err := s.r.Peek(1)
	if err != nil {
		return err
	}
	s.in.Reset()
	read, decode := s.readSized, proto.Unmarshal
	// As the first byte of a length, a brace would be far beyond MaxBytes.
	s.json = first[0] == '{'
	if s.json {
		read, decode = s.readLine, s.decodeJSON
	}
	switch err := read(); {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("a message was cut off after %d bytes", s.in.Len())
	case err != nil:
		return err
	}
	if err := decode(s.in.Bytes(), m); err != nil {
		return fmt.Errorf("a message is malformed: %w", err)
	}
	return nil
}

// readSized takes memory as the bytes come, not as the length promises.
func (s *Stream) readSized() error {
	var size uint32
	if err := binary.Read(s.r, binary.BigEndian, &size); err != nil {
		return err
	}
	if size > MaxBytes {
		return oversized(int(size))
	}
	_, err := io.CopyN(&s.in, s.r, int64(size))
	return err
}

func (s *Stream) readLine() error {
	for {
		part, err := s.r.ReadSlice('\n')
		s.in.Write(part)
		if s.in.Len() > MaxBytes {
			return oversized(s.in.Len())
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
}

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

func oversized(size int) error {
	return fmt.Errorf("a message of %d bytes is over the limit of %d MiB", size, MaxBytes>>20)
}
