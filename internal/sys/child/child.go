// Package child starts other programs so that none outlives this one, and
// reports their failures in their own words.
package child

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"
)

// Process is a started program. It is reaped as soon as it ends.
type Process struct {
	cmd  *exec.Cmd
	tail tail
	done chan struct{}
	err  error // of cmd.Wait; set before done is closed
}

// Start starts cmd, which must not have been made with a context. Whichever of
// its Stdout and Stderr is nil goes to the tail that Output returns.
//
// The program is killed when ctx ends and, on Linux, when this process dies.
// On Unix it has a process group of its own, so Ctrl-C reaches only this process.
func Start(ctx context.Context, cmd *exec.Cmd) (*Process, error) { return StartEchoing(ctx, cmd, nil) }

// StartEchoing is Start, and also gives echo, unless it is nil, each line that goes to the tail.
func StartEchoing(ctx context.Context, cmd *exec.Cmd, echo func(line string)) (*Process, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	p := &Process{cmd: cmd, done: make(chan struct{})}
	output, echoed := io.Writer(&p.tail), &lines{take: echo}
	if echo != nil {
		output = io.MultiWriter(output, echoed)
	}
	if cmd.Stdout == nil {
		cmd.Stdout = output
	}
	if cmd.Stderr == nil {
		cmd.Stderr = output
	}
	cmd.WaitDelay = 5 * time.Second // a grandchild may hold the output open
	cmd.SysProcAttr = attributes()
	started := make(chan error)
	go func() {
		// Linux kills the child when the thread that started it ends, so this
		// goroutine keeps its thread from any other that might end it.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		started <- err
		if err != nil {
			return
		}
		stop := context.AfterFunc(ctx, func() { kill(cmd.Process) })
		p.err = cmd.Wait()
		stop()
		echoed.flush()
		close(p.done)
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	return p, nil
}

// Run starts cmd and waits for it to end.
func Run(ctx context.Context, cmd *exec.Cmd) error {
	p, err := Start(ctx, cmd)
	if err != nil {
		return err
	}
	if err = p.Wait(); err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

// Done is closed when the program has ended and its output has been read.
func (p *Process) Done() <-chan struct{} { return p.done }

// Wait waits for the program to end. Unless it exited with status 0, the error
// gives its name, how it ended and the tail of its output.
func (p *Process) Wait() error {
	<-p.done
	if p.err == nil {
		return nil
	}
	err := fmt.Errorf("%s ended with %w", filepath.Base(p.cmd.Path), p.err)
	if out := p.Output(); out != "" {
		err = fmt.Errorf("%w:\n%s", err, out)
	}
	return err
}

// Stop gives the program some time to end by itself, then kills it, and returns
// what Wait does. It may be called more than once.
func (p *Process) Stop(grace time.Duration) error {
	select {
	case <-p.done:
	case <-time.After(grace):
	}
	select {
	case <-p.done:
	default:
		kill(p.cmd.Process)
	}
	return p.Wait()
}

// Output returns the last lines that the program has written.
func (p *Process) Output() string { return p.tail.String() }

const tailBytes = 4096

// tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
	cut  bool
}

func (t *tail) Write(b []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, b...)
	if extra := len(t.text) - tailBytes; extra > 0 {
		t.text, t.cut = append(t.text[:0], t.text[extra:]...), true
	}
	return len(b), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	text := strings.TrimSpace(strings.ToValidUTF8(string(t.text), "?"))
	if _, whole, ok := strings.Cut(text, "\n"); ok && t.cut {
		return whole
	}
	return text
}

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
