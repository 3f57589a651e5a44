package adapters

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
	"github.com/v2xbridge/v2xbridge/internal/run/stack"
	"github.com/v2xbridge/v2xbridge/results"
)

func TestMain(m *testing.M) {
	if os.Getenv(cosim.AddressVariable) != "" {
		misbehave(os.Args[1])
		return
	}
	goleak.VerifyTestMain(m)
}

// children returns the processes that this one has started and not reaped.
func children() (pids []int) {
	lists, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, list := range lists {
		text, _ := os.ReadFile(list)
		fields := strings.Fields(string(text[strings.LastIndexByte(string(text), ')')+1:]))
		if len(fields) > 1 && fields[1] == strconv.Itoa(os.Getpid()) {
			pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(list)))
			pids = append(pids, pid)
		}
	}
	return pids
}

func checkEnd(t *testing.T, err error, want ...string) {
	t.Helper()
	for _, part := range want {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want %q", err, part)
		}
	}
	if left := children(); len(left) > 0 {
		t.Errorf("processes left: %v", left)
	}
}

func TestSimulatorStopsInMidRun(t *testing.T) {
	onBoth(t, func(t *testing.T, network string) {
		for _, c := range []struct {
			signal syscall.Signal // 0 to interrupt the run instead
			set    string
			status results.Status
			want   string
		}{
			{syscall.SIGKILL, "seed=1", results.Failed, "ended with signal: killed"},
			{syscall.SIGSTOP, "network.timeout=10s", results.Failed, "it did not answer (timeout: 10s)"},
			{0, "seed=1", results.Interrupted, "canceled"},
		} {
			ctx, cancel := context.WithCancel(t.Context())
			strike := stepper(func(s engine.Step) {
				if s.Time != 200*time.Millisecond {
					return
				}
				if pids := children(); c.signal == 0 || len(pids) != 1 || syscall.Kill(pids[0], c.signal) != nil {
					cancel()
				}
			})
			dir := t.TempDir()
			s := load(t, network, "highway", "mobility.vehicles=20", "mobility.length_m=300", c.set)
			_, err := job.Run(ctx, s, job.Options{Out: dir, Options: engine.Options{Threads: 1, Observers: []engine.Observer{strike}}})
			cancel()
			checkEnd(t, err, c.want)
			kept, err := results.Open(dir)
			if err != nil {
				t.Fatal(err)
			}
			if s := kept.Summary; s.Status != c.status || s.Metrics["frames_sent"] < 39 || s.Metrics["frames_received"] == 0 {
				t.Errorf("after %v the summary is %+v", c.signal, s)
			}
		}
	})
}

const (
	networkHello    = `{"hello": {"version": 1, "capabilities": ["MOBILITY", "BROADCAST"]}}` + "\n"
	ready           = networkHello + `{"ready": {}}` + "\n"
	controllerHello = `{"hello": {"version": 1, "capabilities": ["CONTROL"]}}` + "\n"
)

// misdeeds are faults that the real programs cannot be made to show: what a peer says, and the error that follows.
var misdeeds = map[string]struct{ role, says, want string }{
	"absent":    {"network", "", "it ended before it connected"},
	"version":   {"network", `{"hello": {"version": 2}}` + "\n", "it speaks version 2 of the protocol, and this release speaks version 1"},
	"role":      {"network", controllerHello, "it lacks the capability MOBILITY"},
	"refusal":   {"network", networkHello + `{"failure": {"cause": "no such channel"}}` + "\n", "network: no such channel"},
	"cut":       {"network", ready + "\x00\x00\x01\x00\x2a", "a message was cut off after 1 bytes"},
	"oversized": {"network", ready + "\x70\x00\x00\x00", "over the limit of 256 MiB"},
	"ahead":     {"network", ready + `{"progress": {"time_ns": 6000000}}` + "\n", "it ran until 6ms, but was granted 5ms"},
	"misplaced": {"network", ready + `{"progress": {"time_ns": 5000000, "positions": [{"node": 1, "x": 7.02}]}}` + "\n", `it has node "a" at {7.02 0} at 5ms`},
	"period":    {"controller", controllerHello + `{"decisions": {"nodes": [{"node": 1, "period_s": 0}]}}` + "\n", `node "a" at 100ms: period_s is 0`},
	"power":     {"controller", controllerHello + `{"decisions": {"nodes": [{"node": 1, "power_dbm": "NaN"}]}}` + "\n", "power_dbm is NaN"},
	"stranger":  {"controller", controllerHello + `{"decisions": {"nodes": [{"node": 9}]}}` + "\n", "node 9, which was not in the observations"},
}

// misbehave says its piece, and then waits to be killed.
func misbehave(name string) {
	fmt.Println("last words")
	if misdeeds[name].says == "" {
		os.Exit(3)
	}
	conn, err := net.Dial("unix", strings.TrimPrefix(os.Getenv(cosim.AddressVariable), "unix:"))
	if err == nil {
		_, err = conn.Write([]byte(misdeeds[name].says))
		err = errors.Join(err, conn.(*net.UnixConn).CloseWrite())
	}
	if err == nil {
		time.Sleep(time.Minute)
	}
	fmt.Println(conn, err)
}

func TestMisbehavingPeer(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range misdeeds {
		t.Run(name, func(t *testing.T) {
			network := map[string]string{"network": "external", "controller": "native"}[c.role]
			s := load(t, network, "highway", fmt.Sprintf("%s.command=[%q, %s]", c.role, self, name), "equipped=0", "groups=[{at: [{id: a, x_m: 7}]}]")
			_, err := stack.Run(t.Context(), s, engine.Options{})
			checkEnd(t, err, c.want, "last words")
		})
	}
}
