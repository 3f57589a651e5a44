package mqtt

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

const (
	connectWithin = 5 * time.Second
	keepAlive     = 15 * time.Second
	longestPause  = time.Second // between two attempts to reconnect
)

var errSilent = errors.New("it does not answer")

// session is one connection. Paho's own reconnection is off: during it, messages vanish with no error.
type session struct {
	paho.Client
	conn net.Conn
	lost chan error
}

// cut ends the session without a farewell, so that the broker publishes the will.
func (s *session) cut() { _ = s.conn.Close() }

func (e *endpoint) dial(ctx context.Context) (net.Conn, error) {
	dialer := &net.Dialer{Timeout: connectWithin}
	switch {
	case strings.HasPrefix(e.url.Scheme, "ws"):
		return paho.NewWebsocket(e.url.String(), e.tls, connectWithin, nil, nil)
	case e.tls != nil:
		return (&tls.Dialer{NetDialer: dialer, Config: e.tls}).DialContext(ctx, "tcp", e.url.Host)
	}
	return dialer.DialContext(ctx, "tcp", e.url.Host)
}

// connect opens a session, with whatever else adjust sets.
func (e *endpoint) connect(ctx context.Context, adjust func(*paho.ClientOptions)) (*session, error) {
	fault := func(err error) (*session, error) {
		return nil, fmt.Errorf("cannot connect to the MQTT broker at %s: %w", e.name, err)
	}
	conn, err := e.dial(ctx)
	if err != nil {
		return fault(err)
	}
	s := &session{conn: conn, lost: make(chan error, 1)}
	o := paho.NewClientOptions().AddBroker(e.name).SetClientID(e.id).SetProtocolVersion(4) // MQTT 3.1.1
	o.SetUsername(os.Getenv(userVariable)).SetPassword(os.Getenv(passwordVariable))
	o.SetAutoReconnect(false).SetKeepAlive(keepAlive).SetWriteTimeout(confirmWithin)
	o.SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return s.conn, nil })
	o.SetConnectionLostHandler(func(_ paho.Client, err error) { s.lost <- err })
	adjust(o)
	s.Client = paho.NewClient(o)
	if err = s.await(ctx, s.Connect(), connectWithin); err == nil {
		return s, nil
	}
	s.cut()
	if errors.Is(err, packets.ErrorRefusedNotAuthorised) || errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword) {
		err = fmt.Errorf("%w; check %s and %s", err, userVariable, passwordVariable)
	}
	return fault(err)
}

func (e *endpoint) lostText(err error) string {
	return fmt.Sprintf("MQTT: lost the broker at %s (%v); reconnecting", e.name, err)
}

// reconnect tries until it has a session, or ctx ends.
func reconnect(ctx context.Context, connect func() (*session, error)) *session {
	for pause := longestPause / 10; ; pause = min(2*pause, longestPause) {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(pause):
		}
		if s, err := connect(); err == nil {
			return s
		}
	}
}

// await waits for a token, which by itself may never complete.
func (s *session) await(ctx context.Context, t paho.Token, limit time.Duration) error {
	if _, err := receive(ctx, s, t.Done(), limit); err != nil {
		return err
	}
	return t.Error()
}

// receive waits on a channel while the session and ctx last, up to a limit.
func receive[T any](ctx context.Context, s *session, from <-chan T, limit time.Duration) (value T, err error) {
	select {
	case value = <-from:
		return value, nil
	default:
	}
	select {
	case value = <-from:
	case err = <-s.lost:
	case <-time.After(limit):
		err = errSilent
	case <-ctx.Done():
		err = context.Cause(ctx)
	}
	return value, err
}
