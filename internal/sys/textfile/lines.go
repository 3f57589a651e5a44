package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Lines reads lines that end in LF, CRLF or CR, of up to limits.Line bytes.
type Lines struct {
	name    string
	scanner *bufio.Scanner
	number  int
	ahead   []byte // text after the present line that is already in memory
}

// NewLines reads a stream from Open. Errors begin with name.
func NewLines(r io.Reader, name string) *Lines {
	l := &Lines{name: name, scanner: bufio.NewScanner(r)}
	l.scanner.Buffer(make([]byte, window), limits.Line)
	l.scanner.Split(l.split)
	return l
}

func (l *Lines) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexByte(data, '\n')
	if end < 0 {
		end = len(data)
	}
	advance = end + 1
	if cr := bytes.IndexByte(data[:end], '\r'); cr >= 0 && cr < end-1 {
		end, advance = cr, cr+1
	}
	if len(data) == 0 || advance > len(data) && !atEOF {
		return 0, nil, nil
	}
	advance = min(advance, len(data))
	l.ahead = data[advance:]
	return advance, bytes.TrimSuffix(data[:end], []byte{'\r'}), nil
}

// Next moves to the next line. It returns false at the end or on an error.
func (l *Lines) Next() bool {
	// After a failed read the scanner still gives the half line that it has.
	if !l.scanner.Scan() || l.scanner.Err() != nil {
		return false
	}
	l.number++
	return true
}

// Bytes returns the line without its end, valid until Next.
func (l *Lines) Bytes() []byte { return l.scanner.Bytes() }

// Line returns the number of the present line, from 1.
func (l *Lines) Line() int { return l.number }

// Err returns what stopped Next, or nil at the end of the text.
func (l *Lines) Err() error {
	if errors.Is(l.scanner.Err(), bufio.ErrTooLong) {
		return ErrorAt(l.name, l.number+1, "longer than the limit of %d bytes", limits.Line)
	}
	return l.scanner.Err()
}

// Errorf returns a sim.ErrInput that names the file and the present line.
func (l *Lines) Errorf(format string, args ...any) error {
	return ErrorAt(l.name, l.number, format, args...)
}

// ErrorAt returns a sim.ErrInput that names a file and a line.
func ErrorAt(name string, line int, format string, args ...any) error {
	return sim.BadInput("%s: line %d: %w", name, line, fmt.Errorf(format, args...))
}
