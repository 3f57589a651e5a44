package emulation

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
)

// link carries frames to and from one device.
type link interface {
	// listen calls take with each frame that arrives, or with nil for a broken one, until the link's context ends.
	listen(take func(frame []byte))
	send(frame []byte) error
}

var errNoPeer = errors.New("no device has made itself known")

const (
	connectWithin = 5 * time.Second
	retryAfter    = 200 * time.Millisecond
	writeWithin   = time.Second
)

// openLink returns a link that closes when ctx ends.
func openLink(ctx context.Context, e *scenario.Emulation) (link, error) {
	if e.Protocol == "tcp" {
		return openStream(ctx, e)
	}
	return openDatagrams(ctx, e)
}

func closeWith(ctx context.Context, c io.Closer) (stop func() bool) {
	return context.AfterFunc(ctx, func() { _ = c.Close() })
}

// datagrams is a link over UDP.
type datagrams struct {
	*net.UDPConn
	connected, learns bool

	mu   sync.Mutex
	peer *net.UDPAddr
}

func openDatagrams(ctx context.Context, e *scenario.Emulation) (_ link, err error) {
	d := &datagrams{connected: e.Listen == "", learns: e.Peer == ""}
	if !d.learns {
		if d.peer, err = net.ResolveUDPAddr("udp", e.Peer); err != nil {
			return nil, err
		}
	}
	var local *net.UDPAddr
	if d.connected { // it then takes datagrams from the peer alone
		d.UDPConn, err = net.DialUDP("udp", nil, d.peer)
	} else if local, err = net.ResolveUDPAddr("udp", e.Listen); err == nil {
		d.UDPConn, err = net.ListenUDP("udp", local)
	}
	if err != nil {
		return nil, err
	}
	closeWith(ctx, d)
	return d, nil
}

func (d *datagrams) listen(take func([]byte)) {
	buffer := make([]byte, 1<<16)
	for {
		n, from, err := d.ReadFromUDP(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil { // a peer that does not listen yet has refused an earlier datagram
			continue
		}
		if d.learns {
			d.mu.Lock()
			d.peer = from
			d.mu.Unlock()
		}
		if n > 0 { // an empty datagram only says where the device is
			take(slices.Clone(buffer[:n]))
		}
	}
}

func (d *datagrams) send(frame []byte) (err error) {
	d.mu.Lock()
	peer := d.peer
	d.mu.Unlock()
	switch {
	case d.connected:
		_, err = d.Write(frame)
	case peer == nil:
		err = errNoPeer
	default:
		_, err = d.WriteToUDP(frame, peer)
	}
	return err
}

// stream is a link over TCP, with one connection at a time.
type stream struct {
	ctx     context.Context
	connect func() (net.Conn, error)

	mu   sync.Mutex
	conn net.Conn // nil while there is none
}

func openStream(ctx context.Context, e *scenario.Emulation) (_ link, err error) {
	s := &stream{ctx: ctx}
	if e.Listen == "" {
		s.connect = func() (net.Conn, error) { return (&net.Dialer{Timeout: connectWithin}).DialContext(ctx, "tcp", e.Peer) }
		s.conn, err = s.connect()
		return s, err
	}
	listener, err := net.Listen("tcp", e.Listen)
	if err != nil {
		return nil, err
	}
	closeWith(ctx, listener)
	s.connect = listener.Accept
	return s, nil
}

func (s *stream) listen(take func([]byte)) {
	for conn := s.conn; ; conn = nil {
		if conn == nil {
			conn, _ = s.connect()
		}
		if conn != nil {
			s.use(conn)
			s.read(conn, take)
			s.use(nil)
		}
		select {
		case <-s.ctx.Done():
			return
		case <-time.After(retryAfter):
		}
	}
}

func (s *stream) use(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conn = conn
}

func (s *stream) read(conn net.Conn, take func([]byte)) {
	defer conn.Close()
	defer closeWith(s.ctx, conn)()
	for r := bufio.NewReader(conn); ; {
		var length uint16
		if binary.Read(r, binary.BigEndian, &length) != nil {
			return
		}
		frame := make([]byte, length)
		if _, err := io.ReadFull(r, frame); err != nil {
			take(nil)
			return
		}
		take(frame)
	}
}

func (s *stream) send(frame []byte) error {
	s.mu.Lock()
	conn := s.conn
	s.mu.Unlock()
	if conn == nil {
		return errNoPeer
	}
	_ = conn.SetWriteDeadline(time.Now().Add(writeWithin))
	_, err := conn.Write(append(binary.BigEndian.AppendUint16(nil, uint16(len(frame))), frame...))
	if err != nil { // part of a frame may have gone, so the stream is out of step
		_ = conn.Close()
	}
	return err
}
