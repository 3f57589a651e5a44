// Package mosquitto runs a real MQTT broker for a test.
package mosquitto

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/sys/child"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

// Broker is a Mosquitto on loopback. It ends with its test.
type Broker struct {
	Address string // host:port

	t       testing.TB
	config  string
	ports   []string
	cmd     *exec.Cmd
	process *child.Process
}

// FreePort returns a port of loopback on which nothing listens.
func FreePort(t testing.TB) string {
	t.Helper()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer free.Close()
	_, port, _ := net.SplitHostPort(free.Addr().String())
	return port
}

// Start starts a broker with further lines of configuration.
func Start(t testing.TB, lines ...string) *Broker {
	t.Helper()
	port := FreePort(t)
	b := &Broker{Address: "127.0.0.1:" + port, t: t, config: filepath.Join(t.TempDir(), "mosquitto.conf")}
	// "user" counts only for root, whose broker would otherwise lose the right to read the test's files.
	head := []string{"user root", "listener " + port + " 127.0.0.1", "allow_anonymous true", "max_queued_messages 0"}
	text := strings.Join(append(head, lines...), "\n") + "\n"
	for line := range strings.Lines(text) {
		if words := strings.Fields(line); len(words) > 1 && words[0] == "listener" {
			b.ports = append(b.ports, words[1])
		}
	}
	if err := os.WriteFile(b.config, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	b.Restart()
	t.Cleanup(b.Kill)
	return b
}

// Restart starts a killed broker again, with nothing retained.
func (b *Broker) Restart() {
	b.t.Helper()
	program, err := exec.LookPath("/usr/sbin/mosquitto") // not on every user's path
	if err != nil {
		program = testenv.Program(b.t, "mosquitto")
	}
	b.cmd = exec.Command(program, "-c", b.config)
	if b.process, err = child.Start(b.t.Context(), b.cmd); err != nil {
		b.t.Fatal(err)
	}
	for !b.listens() {
		select {
		case <-b.process.Done():
			b.t.Fatal("mosquitto ended: ", b.process.Output())
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// listens reports whether every port takes connections. Mosquitto 2.1 says "running" before that.
func (b *Broker) listens() bool {
	for _, port := range b.ports {
		conn, err := net.Dial("tcp", "127.0.0.1:"+port)
		if err != nil {
			return false
		}
		_ = conn.Close()
	}
	return true
}

// Signal sends a signal to the broker.
func (b *Broker) Signal(s os.Signal) { _ = b.cmd.Process.Signal(s) }

// Kill ends the broker without warning.
func (b *Broker) Kill() {
	b.Signal(os.Kill)
	<-b.process.Done()
}
