//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/results"
)

// startLongRun returns once an endless run has claimed its folder.
func startLongRun(t *testing.T) (*exec.Cmd, string) {
	out := filepath.Join(t.TempDir(), "results")
	cmd := exec.CommandContext(t.Context(), "v2xbridge", "run", "--set", "duration=1000h", "--threads", "1", "--out", out)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(filepath.Join(out, "summary.json")); err == nil {
			return cmd, out
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}

func openResults(t *testing.T, dir string) *results.Run {
	t.Helper()
	run, err := results.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func TestASignalKeepsTheResultsSoFar(t *testing.T) {
	// Under nohup a child would inherit the ignored hang-up, and never end. A caught signal is not inherited.
	hangUps := make(chan os.Signal, 1)
	signal.Notify(hangUps, syscall.SIGHUP)
	defer signal.Stop(hangUps)
	for _, sig := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGUSR1, syscall.SIGXCPU} {
		// On a loaded machine the signal may come before the first frame; then wait longer.
		for wait := 200 * time.Millisecond; ; wait *= 4 {
			cmd, out := startLongRun(t)
			time.Sleep(wait)
			if err := cmd.Process.Signal(sig); err != nil {
				t.Fatal(err)
			}
			time.Sleep(2 * time.Millisecond)
			_ = cmd.Process.Signal(sig) // as timeout does; the run may have ended
			status := exitStatus(cmd.Wait())
			run := openResults(t, out)
			if status != exitInterrupted || run.Summary.Status != results.Interrupted || wait > time.Minute {
				t.Fatalf("%v: exit status %d, %+v", sig, status, run.Summary)
			}
			if run.Summary.Metrics["frames_received"] > 0 && len(run.Table("pdr").Rows) > 0 {
				break
			}
		}
	}
}

func TestAFolderHoldsOneRunAndAKilledOneIsMarked(t *testing.T) {
	cmd, out := startLongRun(t)
	second := func() ([]byte, error) {
		return exec.Command("v2xbridge", "run", "--set", "duration=100ms", "--overwrite", "--out", out).CombinedOutput()
	}
	if text, err := second(); exitStatus(err) != exitBadInput || !bytes.Contains(text, []byte("in use by another run")) {
		t.Errorf("a second run: %v: %s", err, text)
	}
	if err := cmd.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	_ = cmd.Wait()
	if run := openResults(t, out); run.Summary.Status == results.Complete || !strings.Contains(run.Summary.Cause, "killed") || len(run.Tables) > 0 {
		t.Errorf("after SIGKILL: %+v", run.Summary)
	}
	if text, err := second(); err != nil || openResults(t, out).Summary.Status != results.Complete {
		t.Errorf("the lock outlived its run: %v: %s", err, text)
	}
}

// A limit on file size makes writes fail part-way, as a full disk does, and needs no privilege.
func TestAFailedWriteLeavesNoHalfFile(t *testing.T) {
	out := filepath.Join(t.TempDir(), "results")
	text, err := exec.Command("sh", "-c", `trap '' XFSZ; ulimit -f 8; exec "$@"`, "sh", "v2xbridge", "run", "--set", "duration=3s", "--out", out).CombinedOutput()
	if exitStatus(err) != exitFailed || !bytes.Contains(text, []byte("file too large")) {
		t.Fatalf("%v: %s", err, text)
	}
	run := openResults(t, out)
	if run.Summary.Status != results.Failed || run.Table("pdr") == nil || run.Table("send_times") != nil {
		t.Errorf("summary %+v", run.Summary)
	}
	for _, pattern := range []string{"*.partial", "send_times*"} {
		if left, _ := filepath.Glob(filepath.Join(out, pattern)); len(left) > 0 {
			t.Errorf("left behind: %v", left)
		}
	}
}
