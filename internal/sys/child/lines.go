package child

import (
	"bytes"
	"strings"
)

// longestLine is where a line without an end is broken.
const longestLine = 64 << 10

// lines passes on what is written to it, a line at a time.
type lines struct {
	take func(string)
	rest []byte
}

func (l *lines) Write(b []byte) (int, error) {
	for line := range bytes.Lines(b) {
		l.rest = append(l.rest, line...)
		if line[len(line)-1] == '\n' || len(l.rest) >= longestLine {
			l.flush()
		}
	}
	return len(b), nil
}

func (l *lines) flush() {
	if len(l.rest) > 0 {
		l.take(strings.ToValidUTF8(strings.TrimRight(string(l.rest), "\r\n"), "?"))
		l.rest = l.rest[:0]
	}
}
