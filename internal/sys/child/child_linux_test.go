package child

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

func TestFailureCarriesStatusAndLastWords(t *testing.T) {
	err := Run(t.Context(), exec.Command("sh", "-c", "seq 100000; echo no such map >&2; exit 3"))
	var exit *exec.ExitError
	if !errors.As(err, &exit) || exit.ExitCode() != 3 {
		t.Fatalf("got %v, want exit status 3", err)
	}
	if text := err.Error(); !strings.HasSuffix(text, "100000\nno such map") || len(text) > tailBytes+100 {
		t.Errorf("got %d bytes: %s", len(text), text)
	}
}

func TestStopAndCancelKill(t *testing.T) {
	p, err := Start(t.Context(), exec.Command("sh", "-c", "sleep 600; true"))
	if err != nil {
		t.Fatal(err)
	}
	if err := p.Stop(0); err == nil || !strings.Contains(err.Error(), "killed") {
		t.Errorf("Stop: got %v, want a kill", err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if err := Run(ctx, exec.Command("sleep", "600")); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("Run: got %v, want the context's error", err)
	}
}

// The test runs itself as a parent whose child shares its output. That output
// ends only when both are dead.
func TestChildDiesWithAKilledParent(t *testing.T) {
	if os.Getenv("CHILD_TEST_PARENT") != "" {
		cmd := exec.Command("sh", "-c", "echo up; exec sleep 600")
		cmd.Stdout = os.Stdout
		t.Fatal(Run(t.Context(), cmd))
	}
	parent := exec.Command(os.Args[0], "-test.run="+t.Name())
	parent.Env = append(os.Environ(), "CHILD_TEST_PARENT=1")
	out, err := parent.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := parent.Start(); err != nil {
		t.Fatal(err)
	}
	defer parent.Wait() //nolint:errcheck // it is killed
	if line, _ := bufio.NewReader(out).ReadString('\n'); line != "up\n" {
		t.Errorf("got %q from the child", line)
	}
	if err := errors.Join(parent.Process.Kill(), out.(*os.File).SetReadDeadline(time.Now().Add(time.Minute))); err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadAll(out); err != nil {
		t.Errorf("the child lives on: %v", err)
	}
}
