package trace

import (
	"bufio"
	"bytes"
	"errors"
	"html"
	"io"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
)

// tagScanner cuts XML into tags without allocating. FCD has no use for the rest of
// XML, and encoding/xml is several times slower; the benchmarks compare them.
type tagScanner struct {
	*bufio.Scanner
	path string
	line int // where the present tag begins
	end  int // and where it ends
}

var errCutTag = errors.New("the file ends inside a tag")

func newTagScanner(r io.Reader, path string) *tagScanner {
	s := &tagScanner{Scanner: bufio.NewScanner(r), path: path, end: 1}
	s.Buffer(make([]byte, 64<<10), limits.Line)
	s.Split(s.split)
	return s
}

// split gives what stands between < and >.
func (s *tagScanner) split(data []byte, atEOF bool) (advance int, tag []byte, err error) {
	start := bytes.IndexByte(data, '<')
	if start < 0 {
		start = len(data)
	}
	s.end += bytes.Count(data[:start], []byte{'\n'})
	s.line = s.end
	length := tagLength(data[start:])
	switch {
	case length > 0:
		tag = data[start+1 : start+length-1]
		s.end += bytes.Count(tag, []byte{'\n'})
	case atEOF && start < len(data):
		err = errCutTag
	}
	return start + length, tag, err
}

// tagLength returns the length of the tag that begins data, or 0 if it is not all there.
func tagLength(data []byte) int {
	if bytes.HasPrefix(data, []byte("<!--")) {
		if end := bytes.Index(data[4:], []byte("-->")); end >= 0 {
			return end + 7
		}
		return 0
	}
	end := bytes.IndexByte(data, '>')
	if end < 0 || bytes.Count(data[:end], []byte{'"'})%2 == 0 && bytes.IndexByte(data[:end], '\'') < 0 {
		return end + 1
	}
	var quote byte
	for i, c := range data {
		switch {
		case quote == 0 && c == '>':
			return i + 1
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		case c == quote:
			quote = 0
		}
	}
	return 0
}

func (s *tagScanner) errorf(format string, args ...any) error {
	return textfile.ErrorAt(s.path, s.line, format, args...)
}

func (s *tagScanner) err() error {
	switch err := s.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return s.errorf("a tag is longer than the limit of %d bytes", limits.Line)
	case errors.Is(err, errCutTag):
		return s.errorf("%w; it is cut short", err)
	default:
		return err
	}
}

func isSpace(c byte) bool { return c <= ' ' }

// pastSpace returns the first index from i that is not a blank.
func pastSpace(b []byte, i int) int {
	for i < len(b) && isSpace(b[i]) {
		i++
	}
	return i
}

// cutName parts the name of a tag from what follows it.
func cutName(b []byte) (name, rest []byte) {
	i := 0
	for i < len(b) && !isSpace(b[i]) && b[i] != '=' {
		i++
	}
	return b[:i], b[pastSpace(b, i):]
}

// cutAttribute finds the first attribute of b. Its name is b[:name], its value is
// b[from:to], and the next begins at rest, which is 0 if b is malformed. Indexes, unlike
// three slices, are returned in registers.
func cutAttribute(b []byte) (name, from, to, rest int) {
	for name < len(b) && b[name] != '=' && !isSpace(b[name]) {
		name++
	}
	i := pastSpace(b, name)
	if i == len(b) || b[i] != '=' {
		return 0, 0, 0, 0
	}
	if i = pastSpace(b, i+1); i == len(b) || b[i] != '"' && b[i] != '\'' {
		return 0, 0, 0, 0
	}
	for to, quote := i+1, b[i]; to < len(b); to++ { // values are too short for IndexByte to pay
		if b[to] == quote {
			return name, i + 1, to, pastSpace(b, to+1)
		}
	}
	return 0, 0, 0, 0
}

// unescape resolves an attribute's references, which are a subset of HTML's.
func unescape(value []byte) string { return html.UnescapeString(string(value)) }
