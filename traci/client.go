// Package traci is a client for TraCI, the protocol by which a program watches
// and steers a running SUMO (https://sumo.dlr.de/docs/TraCI/Protocol.html).
//
// A request is a [Command] on a [Variable] of an object in a [Domain].
// [Client.Do] sends any number of them in one round trip, and [Client.Step]
// advances the simulation and returns what was subscribed to.
//
// The state that SUMO gives at time T is the one that its FCD output labels T
// minus one step.
package traci

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"time"
	"unicode/utf8"
)

const (
	oldestAPI = 18 // SUMO 1.0, where times became seconds
	newestAPI = 22 // SUMO 1.23

	maxMessage = 1 << 30

	// SUMO exits when the text of a refusal exceeds 248 bytes, and the text
	// quotes the id. Longer ids than this are first looked up in the id list.
	longID = 160
)

// Client is a connection to SUMO. It belongs to one goroutine at a time.
// After any error but a [Refusal] it is broken, and only Close is of use.
type Client struct {
	// Timeout bounds each round trip. Zero means no bound.
	Timeout time.Duration

	ctx      context.Context
	release  func() bool // stops watching ctx
	conn     net.Conn
	process  Process // nil when attached
	version  Version
	stepping bool // a step has been sent, and its reply not yet read
	broken   error
	out      []byte
	in       bytes.Buffer
}

// Version is what SUMO says of itself.
type Version struct {
	API      int
	Software string // such as "SUMO 1.15.0"
}

// Warning is empty unless the API is newer than any that this package knows.
func (v Version) Warning() string {
	if v.API <= newestAPI {
		return ""
	}
	return fmt.Sprintf("%s speaks TraCI %d, and this client knows %d to %d; going on", v.Software, v.API, oldestAPI, newestAPI)
}

// Dial attaches to a SUMO that was started with --remote-port. It waits up to
// timeout, or without bound if that is 0, for SUMO to listen and again for it
// to load. The end of ctx breaks the client.
func Dial(ctx context.Context, address string, timeout time.Duration) (*Client, error) {
	return connect(ctx, address, timeout, nil)
}

func connect(ctx context.Context, address string, timeout time.Duration, p Process) (*Client, error) {
	c := &Client{ctx: ctx, process: p, Timeout: timeout}
	if err := c.dial(address); err != nil {
		return nil, c.fail(err)
	}
	c.release = context.AfterFunc(ctx, func() { c.conn.Close() })
	reply, err := c.one(Command{code: cmdVersion, answer: answerVersion})
	r := reader{rest: reply.Value.encoded}
	c.version = Version{r.int(), r.string()}
	if err == nil && c.version.API < oldestAPI {
		err = fmt.Errorf("%s speaks TraCI %d; %d (SUMO 1.0) or later is needed", c.version.Software, c.version.API, oldestAPI)
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// dial retries the real connection, since SUMO exits if a probe connects and leaves.
func (c *Client) dial(address string) (err error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return err
	}
	var ended <-chan struct{}
	if c.process != nil {
		ended = c.process.Done()
	}
	dialer := net.Dialer{Deadline: c.deadline()}
	for pause := time.Millisecond; ; pause = min(2*pause, 20*time.Millisecond) {
		if c.conn, err = dialer.DialContext(c.ctx, "tcp", address); err == nil {
			return nil
		}
		select {
		case <-c.ctx.Done():
			return err
		case <-ended:
			return errors.New("it ended without waiting for a client")
		case <-time.After(pause):
		}
		if c.Timeout > 0 && time.Now().After(dialer.Deadline) {
			return fmt.Errorf("nothing listens at %s: %w", address, os.ErrDeadlineExceeded)
		}
	}
}

func (c *Client) deadline() time.Time {
	if c.Timeout <= 0 {
		return time.Time{}
	}
	return time.Now().Add(c.Timeout)
}

// Version returns SUMO's version.
func (c *Client) Version() Version { return c.version }

// Do sends commands in one message and returns a reply to each. A refusal is
// in its reply, and does not stop the other commands.
func (c *Client) Do(commands ...Command) ([]Reply, error) { return c.do(commands, false) }

// DoAndGoOn is Do, but SUMO begins its next step while the replies are being decoded.
// The next call must be Step(0), which waits for that step, or Close.
func (c *Client) DoAndGoOn(commands ...Command) ([]Reply, error) { return c.do(commands, true) }

func (c *Client) do(commands []Command, goOn bool) ([]Reply, error) {
	commands, err := c.vet(commands)
	if err != nil {
		return nil, err
	}
	if c.broken != nil || len(commands) == 0 {
		return nil, c.broken
	}
	if !c.stepping {
		err = c.send(commands)
	} else if commands[0].code != cmdStep {
		return nil, errors.New("traci: a step is under way, and Step must wait for it first")
	}
	var message string
	if err == nil {
		message, err = c.receive()
	}
	c.stepping = goOn
	if goOn && err == nil {
		err = c.send([]Command{stepCommand(0)})
	}
	if err != nil {
		return nil, c.fail(err)
	}
	replies, err := decode(message, commands)
	if err != nil {
		return nil, c.fail(err)
	}
	return replies, nil
}

// vet finds commands that cannot be sent, and defuses those that would end SUMO.
func (c *Client) vet(commands []Command) ([]Command, error) {
	var known map[Domain][]string
	for i := range commands {
		command := &commands[i]
		if command.invalid != nil {
			return nil, command.invalid
		}
		if len(command.object) <= longID {
			continue
		}
		if known == nil {
			known, commands = map[Domain][]string{}, slices.Clone(commands)
		}
		if _, asked := known[command.domain]; !asked {
			ids, err := c.Get(command.domain, "", IDs)
			if err != nil {
				return nil, err
			}
			known[command.domain] = ids.Strings()
		}
		if !slices.Contains(known[command.domain], command.object) {
			// A short id that XML cannot hold draws a harmless refusal.
			commands[i] = Get(command.domain, fmt.Sprintf("%.30s…\x01", command.object), Position)
		}
	}
	return commands, nil
}

func (c *Client) send(commands []Command) error {
	c.out = append(c.out[:0], 0, 0, 0, 0)
	for i := range commands {
		c.out = commands[i].appendTo(c.out)
	}
	binary.BigEndian.PutUint32(c.out, uint32(len(c.out)))
	if err := c.conn.SetDeadline(c.deadline()); err != nil {
		return err
	}
	_, err := c.conn.Write(c.out)
	return err
}

func (c *Client) receive() (string, error) {
	if err := c.conn.SetDeadline(c.deadline()); err != nil {
		return "", err
	}
	var head [4]byte
	if _, err := io.ReadFull(c.conn, head[:]); err != nil {
		return "", err
	}
	size := int64(binary.BigEndian.Uint32(head[:])) - 4
	if size < 0 || size > maxMessage {
		return "", errMalformed
	}
	c.in.Reset() // it grows with what arrives, not with what is announced
	_, err := io.CopyN(&c.in, c.conn, size)
	return c.in.String(), err
}

// fail breaks the client, ends a SUMO that it started, and finds the first cause.
func (c *Client) fail(err error) error {
	grace := time.Duration(0)
	switch {
	case c.ctx.Err() != nil:
		c.broken = c.ctx.Err()
	case errors.Is(err, os.ErrDeadlineExceeded):
		c.broken = fmt.Errorf("SUMO did not answer within %v: %w", c.Timeout, err)
	case errors.Is(err, errMalformed):
		c.broken = err
	default:
		c.broken, grace = fmt.Errorf("no connection to SUMO: %w", err), exitGrace
	}
	if c.conn != nil {
		c.conn.Close()
	}
	if c.process != nil {
		c.stop(grace)
	}
	return c.broken
}

// stop ends SUMO. If it ends by itself within the grace, its own words are the cause of the failure.
func (c *Client) stop(grace time.Duration) {
	if c.Timeout > 0 {
		grace = min(grace, c.Timeout)
	}
	select {
	case <-c.process.Done():
		if ended := c.process.Stop(exitGrace); ended != nil && grace > 0 && c.ctx.Err() == nil {
			c.broken = ended
		}
	case <-time.After(grace):
		_ = c.process.Stop(0)
		if grace > 0 {
			c.broken = fmt.Errorf("%w; it was still running %v later, and was killed", c.broken, grace)
		}
	}
}

func (c *Client) one(command Command) (Reply, error) {
	replies, err := c.Do(command)
	if err != nil {
		return Reply{}, err
	}
	return replies[0], replies[0].Err
}

// Get returns one variable.
func (c *Client) Get(d Domain, id string, v Variable, parameters ...any) (Value, error) {
	reply, err := c.one(Get(d, id, v, parameters...))
	return reply.Value, err
}

// Send is Do for commands whose replies do not matter. It returns their refusals.
func (c *Client) Send(commands ...Command) error {
	replies, err := c.Do(commands...)
	for _, reply := range replies {
		if reply.Err != nil {
			err = errors.Join(err, reply.Err)
		}
	}
	return err
}

// SetLights sets a traffic light's signals, such as "GGrr". It first checks
// their number, since too few would end SUMO.
func (c *Client) SetLights(id, state string) error {
	now, err := c.Get(TrafficLight, id, LightState)
	if err != nil {
		return err
	}
	if have, want := utf8.RuneCountInString(state), len(now.Text()); have != want {
		return fmt.Errorf("traci: traffic light %q has %d signals, not %d", id, want, have)
	}
	return c.Send(Set(TrafficLight, id, LightState, state))
}

// Step advances to the first step at or after the time until, or by one step if
// until is 0, and returns the results of all subscriptions. Where several
// clients share a SUMO, those of the others are among them.
func (c *Client) Step(until time.Duration) ([]Result, error) {
	reply, err := c.one(stepCommand(until))
	return reply.Results, err
}

func stepCommand(until time.Duration) Command {
	return Command{code: cmdStep, body: appendFloat(nil, until.Seconds()), answer: answerStep}
}

// SetOrder gives this client its turn among several. Each must call it, with
// its own number, before the first step.
func (c *Client) SetOrder(order int) error {
	return c.Send(Command{code: cmdOrder, body: appendInt(nil, order)})
}

// Load starts the simulation afresh from command-line options, and drops all subscriptions.
func (c *Client) Load(options ...string) error {
	command := Command{code: cmdLoad}
	command.add(options)
	return c.Send(command)
}

var errClosed = fmt.Errorf("traci: the client is closed: %w", os.ErrClosed)

// Close ends the simulation, and waits for a SUMO that this client started to
// finish its files. On a client that is broken or closed it returns nil.
// Afterwards Do fails with what broke the client, or else with os.ErrClosed.
func (c *Client) Close() error {
	defer c.release()
	if c.stepping {
		_, _ = c.Step(0) // a failure breaks the client
	}
	if c.broken != nil {
		return nil
	}
	err := c.Send(Command{code: cmdClose})
	c.broken = errClosed
	c.conn.Close()
	if c.process != nil && err == nil {
		return c.process.Stop(max(c.Timeout, exitGrace))
	}
	if c.process != nil {
		_ = c.process.Stop(0) // err is the cause
	}
	return err
}
