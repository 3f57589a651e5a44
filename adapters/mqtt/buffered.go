package mqtt

import (
	"bufio"
	"net"
	"sync"
	"time"
)

// buffered spares system calls, which are most of what telemetry costs: paho writes
// each message by itself, and reads each acknowledgement in three pieces.
type buffered struct {
	net.Conn
	in *bufio.Reader

	mu   sync.Mutex
	out  *bufio.Writer
	held bool
}

func buffer(conn net.Conn) *buffered {
	return &buffered{Conn: conn, in: bufio.NewReader(conn), out: bufio.NewWriterSize(conn, 32<<10)}
}

func (b *buffered) Read(p []byte) (int, error) { return b.in.Read(p) }

func (b *buffered) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	n, err := b.out.Write(p)
	if err == nil && !b.held {
		err = b.out.Flush()
	}
	return n, err
}

// SetWriteDeadline must not overlap a write, if the connection is a WebSocket.
func (b *buffered) SetWriteDeadline(t time.Time) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.Conn.SetWriteDeadline(t)
}

// hold starts or stops gathering writes.
func (b *buffered) hold(held bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.held = held
	if b.out.Flush() != nil {
		_ = b.Close() // paho's reader then reports the loss
	}
}
