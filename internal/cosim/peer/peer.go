// Package peer starts another program, talks to it in the co-simulation
// protocol, and turns whatever goes wrong with it into one error that says why.
package peer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/sys/child"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Launch says how to get a peer.
type Launch struct {
	Name    string       // for errors
	Command []string     // empty if somebody else starts the peer
	Listen  string       // empty for a Unix socket in a private folder
	Timeout sim.Time     // the longest silence
	Dir     string       // the working folder; empty for ours
	Env     []string     // variables to add to its environment
	Echo    bool         // pass on what it prints
	Print   func(string) // unless nil, takes those lines in place of the package's Print
	Warn    func(string) // takes warnings about its messages; nil to print them

	TimeoutKey string // for errors, if the setting has another name than "timeout"
}

func (l Launch) timeout() string {
	return fmt.Sprintf("%s: %v", cmp.Or(l.TimeoutKey, "timeout"), l.Timeout)
}

// Loopback is the address of a free TCP port on this machine.
const Loopback = "tcp:127.0.0.1:0"

// Session is the conversation with one peer. After its first error it is over.
type Session struct {
	Hello *cosim.Hello
	// Hangup, unless empty, is the cause to give if the peer closes the connection.
	Hangup string

	launch  Launch
	ctx     context.Context
	process *child.Process // nil if somebody else started it
	conn    net.Conn
	stream  *cosim.Stream
	unwatch func() bool
	over    error
	unknown map[string]bool // the fields that have been warned of
}

var errClosed = errors.New("the session is closed")

// Start starts a peer and checks that it speaks our version and has a capability.
func Start(ctx context.Context, l Launch, needs cosim.Capability) (*Session, error) {
	s := &Session{launch: l, ctx: ctx, unknown: map[string]bool{}}
	if err := s.connect(); err != nil {
		return nil, err
	}
	m, err := s.receive()
	s.Hello = m.GetHello()
	switch {
	case err != nil:
	case s.Hello == nil:
		err = errors.New("it did not begin with Hello")
	case s.Hello.Version != cosim.Version:
		err = fmt.Errorf("it speaks version %d of the protocol, and this release speaks version %d", s.Hello.Version, cosim.Version)
	case !s.Can(needs):
		err = fmt.Errorf("it lacks the capability %v", needs)
		if s.Can(cosim.Capability_PROGRAM) {
			err = fmt.Errorf("%w; a program with a Bridge is run with --program", err)
		}
	}
	if err != nil {
		return nil, s.Fail(err)
	}
	return s, nil
}

// Can reports whether the peer has a capability.
func (s *Session) Can(c cosim.Capability) bool { return slices.Contains(s.Hello.Capabilities, c) }

func (s *Session) connect() error {
	address := s.launch.Listen
	if address == "" {
		dir, err := os.MkdirTemp("", "v2x")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		const longestSocketPath = 100
		if address = "unix:" + filepath.Join(dir, "s"); len(address) > longestSocketPath {
			address = Loopback
		}
	}
	kind, place, err := splitAddress(address)
	if err != nil {
		return err
	}
	if kind == "unix" && s.launch.Dir != "" && !filepath.IsAbs(place) {
		place = filepath.Join(s.launch.Dir, place)
	}
	listener, err := net.Listen(kind, place)
	if err != nil {
		return fmt.Errorf("%s: %w", s.launch.Name, err)
	}
	defer listener.Close()
	address = kind + ":" + listener.Addr().String()
	s.inviteCaller(address)

	var exited <-chan struct{}
	if command := s.launch.Command; len(command) > 0 {
		cmd := exec.Command(command[0], command[1:]...)
		cmd.Env = slices.Concat(os.Environ(), s.launch.Env, []string{cosim.AddressVariable + "=" + address})
		cmd.Dir = s.launch.Dir
		var echo func(string)
		if s.launch.Echo {
			cmd.Env = append(cmd.Env, "PYTHONUNBUFFERED=1")
			echo = s.echo
		}
		if s.process, err = child.StartEchoing(s.ctx, cmd, echo); err != nil {
			return fmt.Errorf("%s: %w", s.launch.Name, err)
		}
		exited = s.process.Done()
	}
	accepted := make(chan net.Conn, 1)
	go func() {
		conn, _ := listener.Accept() // fails only once the listener is closed
		accepted <- conn
	}()
	select {
	case s.conn = <-accepted:
	case <-exited:
	case <-s.ctx.Done():
	case <-time.After(s.launch.Timeout):
	}
	if s.conn == nil {
		// A peer that has ended may have connected first and said why, so Accept gets a last chance.
		defer time.AfterFunc(200*time.Millisecond, func() { listener.Close() }).Stop()
		s.conn = <-accepted
	}
	if s.conn == nil {
		return s.Fail(fmt.Errorf("it did not connect to %s (%s)", address, s.launch.timeout()))
	}
	s.conn = direct(s.conn)
	s.stream = cosim.NewStream(s.conn)
	s.stream.Unknown = s.UnknownField
	s.unwatch = context.AfterFunc(s.ctx, func() { s.conn.Close() })
	return nil
}

func splitAddress(address string) (kind, place string, err error) {
	kind, place, _ = strings.Cut(address, ":")
	if kind == "unix" && place != "" {
		return kind, place, nil
	}
	if kind == "tcp" && !strings.Contains(place, ":") {
		place = ":" + place
	}
	host, port, err := net.SplitHostPort(place)
	if kind != "tcp" || err != nil || port == "" {
		return "", "", sim.BadInput("listen: %q is none of unix:PATH, tcp:PORT and tcp:HOST:PORT", address)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	return kind, net.JoinHostPort(host, port), nil
}

// Ask sends a request and waits for the answer.
func (s *Session) Ask(request *cosim.ToPeer) (*cosim.FromPeer, error) {
	if s.over != nil {
		return nil, s.over
	}
	if err := s.send(request, s.launch.Timeout); err != nil && !hungUp(err) {
		return nil, s.Fail(err)
	}
	m, err := s.receive() // a peer that has hung up may have left its cause
	if err != nil {
		return nil, s.Fail(err)
	}
	return m, nil
}

func (s *Session) send(m *cosim.ToPeer, within time.Duration) error {
	_ = s.conn.SetWriteDeadline(time.Now().Add(within)) // on a closed connection Write fails too
	return s.stream.Write(m)
}

func (s *Session) receive() (*cosim.FromPeer, error) {
	for {
		_ = s.conn.SetReadDeadline(time.Now().Add(s.launch.Timeout)) // on a closed connection Read fails too
		m := new(cosim.FromPeer)
		switch err := s.stream.Read(m); {
		case err != nil:
			return nil, err
		case m.GetFailure() != nil:
			return nil, errors.New(m.GetFailure().Cause)
		case m.GetWorking() == nil:
			return m, nil
		}
	}
}

func hungUp(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, syscall.EPIPE) || errors.Is(err, syscall.ECONNRESET)
}

// Fail ends the session and the peer. It returns the cause with the peer's name,
// how the peer ended, and its last output.
func (s *Session) Fail(cause error) error {
	if s.over != nil {
		return s.over
	}
	gone := hungUp(cause) || s.conn == nil && s.process != nil && ended(s.process)
	grace := 200 * time.Millisecond
	switch {
	case hungUp(cause):
		cause, grace = errors.New(cmp.Or(s.Hangup, "it closed the connection")), 2*time.Second
	case gone:
		cause = errors.New("it ended before it connected")
	case errors.Is(cause, os.ErrDeadlineExceeded):
		cause = fmt.Errorf("it did not answer (%s)", s.launch.timeout())
	}
	exit := s.end(&cosim.ToPeer{Kind: &cosim.ToPeer_Failure{Failure: &cosim.Failure{Cause: cause.Error()}}}, grace)
	switch {
	case s.ctx.Err() != nil:
		s.over = s.ctx.Err()
	case gone && exit != nil:
		s.over = fmt.Errorf("%s: %w; %w", s.launch.Name, cause, exit)
	case s.process != nil && s.process.Output() != "":
		s.over = fmt.Errorf("%s: %w; its last output:\n%s", s.launch.Name, cause, s.process.Output())
	default:
		s.over = fmt.Errorf("%s: %w", s.launch.Name, cause)
	}
	return s.over
}

func ended(p *child.Process) bool {
	select {
	case <-p.Done():
		return true
	default:
		return false
	}
}

// Close tells the peer to finish, and waits for it as long as for an answer.
func (s *Session) Close() error { return s.Finish(nil) }

// Finish is Close, and first gives late, unless it is nil, whatever results the peer still sends.
func (s *Session) Finish(late func(*cosim.FromPeer) error) error {
	if s.over != nil {
		return nil
	}
	last := &cosim.ToPeer{Kind: &cosim.ToPeer_Finish{Finish: &cosim.Finish{}}}
	if late != nil && s.Can(cosim.Capability_LATE_RESULTS) && s.ctx.Err() == nil {
		if err := s.hearOut(last, late); !hungUp(err) {
			return s.Fail(err)
		}
	}
	s.over = errClosed
	if err := s.end(last, s.launch.Timeout); err != nil && s.ctx.Err() == nil {
		return fmt.Errorf("%s did not finish cleanly: %w", s.launch.Name, err)
	}
	return nil
}

// hearOut sends a last message, and passes on the peer's until an error, such as the end of the connection.
func (s *Session) hearOut(last *cosim.ToPeer, take func(*cosim.FromPeer) error) error {
	_ = s.send(last, s.launch.Timeout) // a peer that has gone may have left its results
	for {
		m, err := s.receive()
		if err == nil {
			err = take(m)
		}
		if err != nil {
			return err
		}
	}
}

func (s *Session) end(last *cosim.ToPeer, grace time.Duration) error {
	if s.conn != nil {
		s.unwatch()
		_ = s.send(last, 200*time.Millisecond) // the peer may be past listening
		s.conn.Close()
	}
	if s.process == nil {
		return nil
	}
	return s.process.Stop(grace)
}
