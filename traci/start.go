package traci

import (
	"context"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// exitGrace is how long a SUMO that has dropped the connection gets to say why.
const exitGrace = 10 * time.Second

// Process is a started SUMO.
type Process interface {
	// Done is closed when it has ended.
	Done() <-chan struct{}
	// Stop waits for it to end, and kills it after grace. The error says what
	// went wrong, in SUMO's words. Stop may be called more than once.
	Stop(grace time.Duration) error
}

// Start runs program, "sumo" or "sumo-gui", with the given options and connects
// to it. When SUMO fails, errors carry its own words. It ends with Close, with
// ctx, or when it finds that this process has gone.
func Start(ctx context.Context, program string, options ...string) (*Client, error) {
	return Launch(ctx, 0, func(port string) (Process, error) {
		p := &process{cmd: exec.CommandContext(ctx, program, append([]string{"--remote-port", port}, options...)...), done: make(chan struct{})}
		p.cmd.Stderr, p.cmd.WaitDelay = p, exitGrace
		if err := p.cmd.Start(); err != nil {
			return nil, err
		}
		go func() {
			p.err = p.cmd.Wait()
			close(p.done)
		}()
		return p, nil
	})
}

// Launch is Start for callers with their own way of running a program: start
// must run SUMO with --remote-port port. The timeout is that of [Dial].
func Launch(ctx context.Context, timeout time.Duration, start func(port string) (Process, error)) (*Client, error) {
	port, release, err := reservePort()
	if err != nil {
		return nil, fmt.Errorf("finding a port for SUMO: %w", err)
	}
	defer release()
	p, err := start(strconv.Itoa(port))
	if err != nil {
		return nil, err
	}
	return connect(ctx, fmt.Sprint("127.0.0.1:", port), timeout, p)
}

type process struct {
	cmd   *exec.Cmd
	done  chan struct{}
	err   error
	words []byte // the end of its standard error
}

func (p *process) Write(b []byte) (int, error) {
	p.words = append(p.words, b...)
	p.words = p.words[max(0, len(p.words)-2048):]
	return len(b), nil
}

func (p *process) Done() <-chan struct{} { return p.done }

func (p *process) Stop(grace time.Duration) error {
	defer time.AfterFunc(grace, func() { _ = p.cmd.Process.Kill() }).Stop()
	<-p.done
	if p.err != nil {
		return fmt.Errorf("SUMO ended with %w: %s", p.err, strings.TrimSpace(string(p.words)))
	}
	return nil
}
