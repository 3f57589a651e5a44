package cosim

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
)

func TestWireForms(t *testing.T) {
	hello := &FromPeer{Kind: &FromPeer_Hello{Hello: &Hello{Version: 1}}}
	finish := &ToPeer{Kind: &ToPeer_Finish{Finish: &Finish{}}}
	for _, c := range []struct{ in, out string }{
		{"\x00\x00\x00\x04\x12\x02\x08\x01", "\x00\x00\x00\x02\x12\x00"},
		{`{"hello": {"version": 1, "of_a_later_release": 2}}` + "\r\n", `{"finish":{}}` + "\n"},
	} {
		wire := bytes.NewBufferString(c.in)
		s, got := NewStream(wire), new(FromPeer)
		if err := s.Read(got); err != nil || !proto.Equal(got, hello) {
			t.Fatalf("%q gave %v, %v", c.in, got, err)
		}
		if err := s.Read(got); !errors.Is(err, io.EOF) {
			t.Errorf("after the last message: %v", err)
		}
		if err := s.Write(finish); err != nil || strings.ReplaceAll(wire.String(), " ", "") != c.out {
			t.Errorf("answered %q with %q, %v", c.in, wire, err)
		}
	}
}

var broken = map[string]string{
	"\x00\x00":                 "cut off after 0 bytes",
	"\x00\x00\x00\x09\x12\x02": "cut off after 2 bytes",
	"\x10\x00\x00\x01":         "268435457 bytes is over the limit",
	"\x00\x00\x00\x01\xff":     "malformed",
	`{"hello":`:                "cut off after 9 bytes",
	`{"hello": 3}` + "\n":      "malformed",
}

func TestBrokenMessages(t *testing.T) {
	for in, want := range broken {
		err := NewStream(bytes.NewBufferString(in)).Read(new(FromPeer))
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, io.EOF) {
			t.Errorf("%q gave %v, want %q", in, err, want)
		}
	}
}

// FuzzStream checks that whatever can be read survives being written and read again.
func FuzzStream(f *testing.F) {
	for in := range broken {
		f.Add([]byte(in))
	}
	f.Add([]byte("\x00\x00\x00\x04\x12\x02\x08\x01"))
	f.Add([]byte(`{"progress": {"time_ns": "5", "ended": [{"frame": 1, "nodes": [2], "dbm": [-70.5]}]}}` + "\n"))
	f.Fuzz(func(t *testing.T, in []byte) {
		var wire bytes.Buffer
		s := NewStream(struct {
			io.Reader
			io.Writer
		}{bytes.NewReader(in), &wire})
		for m := new(FromPeer); s.Read(m) == nil; {
			again := new(FromPeer)
			if err := errors.Join(s.Write(m), NewStream(&wire).Read(again)); err != nil || !proto.Equal(m, again) {
				t.Fatalf("%v came back as %v, %v", m, again, err)
			}
		}
	})
}
