package traci_test

import (
	"cmp"
	"context"
	"errors"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/traci"
)

// A child that is being started holds a copy of every socket of this process until its exec.
// If the port had been found by listening, such a copy would take the connection meant for SUMO.
func TestNoOneButSUMOAnswersAtItsPort(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	var others sync.WaitGroup
	for range 4 {
		others.Go(func() {
			for ctx.Err() == nil {
				_ = exec.Command("true").Run()
			}
		})
	}
	answered := 0
	for range 3000 {
		_, _ = traci.Launch(ctx, 0, func(port string) (traci.Process, error) {
			if conn, err := net.Dial("tcp", "127.0.0.1:"+port); err == nil {
				answered++
				conn.Close()
			}
			return nil, errors.New("not started")
		})
	}
	stop()
	others.Wait()
	equal(t, "connections taken before SUMO's start", answered, 0)
}

// Set V2XBRIDGE_SUMO_STARTS for more.
func TestParallelStarts(t *testing.T) {
	const atOnce = 8
	sumo := testenv.Program(t, "sumo")
	starts, err := strconv.Atoi(cmp.Or(os.Getenv("V2XBRIDGE_SUMO_STARTS"), "16"))
	check(t, err)
	var all sync.WaitGroup
	for range atOnce {
		all.Go(func() {
			for range starts / atOnce {
				c, err := traci.Start(t.Context(), sumo, road...)
				if err == nil {
					_, err = c.Step(0)
					err = errors.Join(err, c.Close())
				}
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	all.Wait()
}

// stubborn is a SUMO that drops the connection and lives on, which the real one cannot be made to do.
type stubborn struct{}

func (stubborn) Done() <-chan struct{}    { return nil }
func (stubborn) Stop(time.Duration) error { return errors.New("sumo ended with signal: killed") }

func TestALostConnectionStaysInTheMessage(t *testing.T) {
	_, err := traci.Launch(t.Context(), 2*time.Second, func(port string) (traci.Process, error) {
		listener, err := net.Listen("tcp", "127.0.0.1:"+port)
		check(t, err)
		go func() {
			defer listener.Close()
			if conn, err := listener.Accept(); err == nil {
				conn.Close()
			}
		}()
		return stubborn{}, nil
	})
	if err == nil || !strings.HasPrefix(err.Error(), "no connection to SUMO") {
		t.Errorf("got %v", err)
	}
}
