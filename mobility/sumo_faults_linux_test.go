package mobility

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/sim"
)

// watchSUMO makes the next SUMO tell its process id, which the result reads.
func watchSUMO(t *testing.T) func() int {
	dir := t.TempDir()
	script := fmt.Sprintf("#!/bin/sh\necho $$ >'%s/pid'\nexec '%s' \"$@\"\n", dir, testenv.Program(t, "sumo"))
	must(t, os.WriteFile(filepath.Join(dir, "sumo"), []byte(script), 0o777))
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	return func() int {
		text, _ := os.ReadFile(filepath.Join(dir, "pid"))
		pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
		must(t, err)
		return pid
	}
}

func TestSumoFaultsEndWithACauseAndNoChild(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	m := town(t, "calm")
	fcd := filepath.Join(m.dir(), "fcd.xml")
	m.Session.Options = []string{"--fcd-output", fcd}
	pid := watchSUMO(t)
	for _, c := range []struct {
		signal  syscall.Signal
		timeout time.Duration
		cancel  bool
		want    string
	}{
		{syscall.SIGKILL, 0, false, "sumo ended with signal: killed"},
		{syscall.SIGSTOP, 100 * time.Millisecond, false, "did not answer within 100ms"},
		{syscall.SIGSTOP, 0, true, "context canceled"},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		source, err := m.Open(ctx, Env{Seed: 1})
		must(t, err)
		// A short timeout from the start could strike a busy machine too soon.
		l := source.(*live)
		must(t, l.await())
		if l.client.Timeout != m.Session.Timeout {
			t.Errorf("the timeout is %v", l.client.Timeout)
		}
		l.client.Timeout = c.timeout
		must(t, syscall.Kill(pid(), c.signal))
		if c.cancel {
			cancel()
		}
		for err == nil {
			_, err = source.Next()
		}
		if !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "Answered with error") || errors.Is(err, sim.ErrInput) {
			t.Errorf("got %v, want %q", err, c.want)
		}
		must(t, source.Close())
		cancel()
		if syscall.Kill(pid(), 0) == nil {
			t.Errorf("%s: SUMO was not reaped", c.want)
		}
		if _, err := os.Stat(fcd); err == nil {
			t.Errorf("%s: half an FCD file was delivered", c.want)
		}
	}
}

// SUMO is stopped first, so that it cannot leave by noticing the closed connection.
func TestSumoDiesWithAKilledRun(t *testing.T) {
	if config := os.Getenv("MOBILITY_TEST_RUN"); config != "" {
		opened(t, sumoModel{File: sim.Path(config)}, Env{Seed: 1})
		fmt.Println("running")
		time.Sleep(time.Minute)
		return
	}
	m, pid := town(t, "calm"), watchSUMO(t)
	run := exec.CommandContext(t.Context(), os.Args[0], "-test.run="+t.Name())
	run.Env = append(os.Environ(), "MOBILITY_TEST_RUN="+string(m.File), "TMPDIR="+t.TempDir())
	out, err := run.StdoutPipe()
	must(t, errors.Join(err, run.Start()))
	if line, _ := bufio.NewReader(out).ReadString('\n'); line != "running\n" {
		t.Fatalf("the run said %q", line)
	}
	must(t, errors.Join(syscall.Kill(pid(), syscall.SIGSTOP), run.Process.Kill()))
	_ = run.Wait()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		if state, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid())); err != nil || strings.Contains(string(state), ") Z") {
			return
		}
		if time.Now().After(deadline) {
			t.Fatal("SUMO lived on", syscall.Kill(pid(), syscall.SIGKILL))
		}
	}
}

func TestSumoOutputGoesThroughALink(t *testing.T) {
	m := town(t, "calm")
	link, target := filepath.Join(m.dir(), "link.xml"), filepath.Join(m.dir(), "target.xml")
	must(t, os.Symlink(target, link))
	m.Session.Options = []string{"--fcd-output", link}
	source := opened(t, m, Env{Seed: 1, Duration: time.Second})
	played(t, source)
	must(t, source.Close())
	if text, err := os.ReadFile(target); err != nil || !strings.Contains(string(text), "</fcd-export>") {
		t.Errorf("got %q, %v", text, err)
	}
}
