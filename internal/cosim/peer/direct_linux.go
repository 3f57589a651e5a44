package peer

import (
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// directConn is a Unix socket that waits in poll, outside Go's network poller. That poller also wakes
// whenever the peer reads, which doubles the switches between two processes that take turns.
type directConn struct {
	net.Conn // closed; it has the addresses

	fd          int
	read, write time.Time // the deadlines, which belong to the goroutine that talks
	inUse       sync.RWMutex
	closed      bool
	closing     sync.Once
}

// direct takes over a connection, or returns it if it cannot.
func direct(conn net.Conn) net.Conn {
	socket, ok := conn.(*net.UnixConn)
	if !ok {
		return conn
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return conn
	}
	c := &directConn{Conn: conn}
	if raw.Control(func(fd uintptr) { c.fd, err = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) }) != nil || err != nil {
		return conn
	}
	conn.Close()
	return c
}

func (c *directConn) SetReadDeadline(t time.Time) error {
	c.read = t
	return nil
}

func (c *directConn) SetWriteDeadline(t time.Time) error {
	c.write = t
	return nil
}

// await waits until the socket is ready for something, or may be.
func (c *directConn) await(event int16, deadline time.Time) error {
	left := time.Until(deadline)
	if left <= 0 {
		return os.ErrDeadlineExceeded
	}
	_, err := unix.Ppoll([]unix.PollFd{{Fd: int32(c.fd), Events: event}}, new(unix.NsecToTimespec(int64(left))), nil)
	return err
}

func again(err error) bool { return errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EINTR) }

func (c *directConn) Read(b []byte) (n int, err error) {
	c.inUse.RLock()
	defer c.inUse.RUnlock()
	for !c.closed {
		if err = c.await(unix.POLLIN, c.read); err == nil {
			n, err = unix.Read(c.fd, b)
		}
		if err == nil && n == 0 {
			return 0, io.EOF
		}
		if !again(err) {
			return max(n, 0), err
		}
	}
	return 0, net.ErrClosed
}

func (c *directConn) Write(b []byte) (written int, err error) {
	c.inUse.RLock()
	defer c.inUse.RUnlock()
	if c.closed {
		return 0, net.ErrClosed
	}
	for written < len(b) {
		n, err := unix.Write(c.fd, b[written:])
		written += max(n, 0)
		if again(err) {
			err = c.await(unix.POLLOUT, c.write)
		}
		if err != nil && !again(err) {
			return written, err
		}
	}
	return written, nil
}

// Close may be called from any goroutine, and ends a wait.
func (c *directConn) Close() (err error) {
	c.closing.Do(func() {
		_ = unix.Shutdown(c.fd, unix.SHUT_RDWR) // Close reports what is wrong with the descriptor
		c.inUse.Lock()
		defer c.inUse.Unlock()
		c.closed, err = true, unix.Close(c.fd)
	})
	return err
}
