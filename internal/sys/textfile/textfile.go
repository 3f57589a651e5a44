// Package textfile is the one way of opening text. It takes files as people
// save them, and gives UTF-8, lines and table rows.
package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/xml"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/v2xbridge/v2xbridge/sim"
)

// window is how many bytes are looked at to tell an encoding.
const window = 64 << 10

// Open streams a file as UTF-8 without a byte-order mark. The file may be
// gzipped, and in UTF-8, UTF-16, UTF-32, Shift-JIS, Latin-1 or the encoding that
// its XML declaration names. Line ends are left as they are. Every error, also
// from Read, is a sim.ErrInput that begins with the path.
func Open(path string) (io.ReadCloser, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	r, err := NewReader(f, path)
	if err != nil {
		f.Close()
		return nil, err
	}
	return struct {
		io.Reader
		io.Closer
	}{r, f}, nil
}

// ReadFile returns all that Open would stream, or an error past limit bytes.
func ReadFile(path string, limit int) ([]byte, error) {
	r, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	text, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if err != nil {
		return nil, err
	}
	if len(text) > limit {
		return nil, sim.BadInput("%s: longer than the limit of %d bytes", path, limit)
	}
	return text, nil
}

// NewReader is Open for a stream. Errors begin with name.
func NewReader(r io.Reader, name string) (io.Reader, error) {
	raw, err := Unzip(r, name)
	if err != nil {
		return nil, err
	}
	text, err := decode(raw)
	if err != nil {
		return nil, fileError(name, err)
	}
	return namedReader{text, name}, nil
}

// Unzip returns the bytes of r, decompressed if they are gzip's.
func Unzip(r io.Reader, name string) (*bufio.Reader, error) {
	in := bufio.NewReaderSize(namedReader{r, name}, window)
	head, err := in.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if !bytes.Equal(head, []byte{0x1f, 0x8b}) {
		return in, nil
	}
	z, err := gzip.NewReader(in)
	if err != nil {
		return nil, fileError(name, err)
	}
	return bufio.NewReaderSize(namedReader{z, name}, window), nil
}

// NewXMLDecoder returns a decoder for a stream from Open. That stream is UTF-8
// already, whatever its declaration says.
func NewXMLDecoder(r io.Reader) *xml.Decoder {
	d := xml.NewDecoder(r)
	d.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	return d
}

// namedReader puts the file's name on errors.
type namedReader struct {
	io.Reader
	name string
}

func (r namedReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fileError(r.name, err)
	}
	return n, err
}

func fileError(name string, err error) error {
	var pathError *fs.PathError
	switch {
	case errors.Is(err, sim.ErrInput):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return sim.BadInput("%s: the compressed file is cut short", name)
	case errors.As(err, &pathError):
		err = pathError.Err
	}
	return sim.BadInput("%s: %w", name, err)
}
