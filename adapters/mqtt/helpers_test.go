package mqtt

import (
	"bufio"
	"context"
	"encoding/json"
	"net"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/output/telemetry"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/stack"
	"github.com/v2xbridge/v2xbridge/internal/sys/child"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/internal/testenv/mosquitto"
	"github.com/v2xbridge/v2xbridge/results"
)

// list is a slice that goroutines share.
type list[T any] struct {
	mu    sync.Mutex
	items []T
}

func (l *list[T]) add(item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, item)
}

func (l *list[T]) all() []T {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.items)
}

// await returns the first item that matches, as soon as there is one.
func (l *list[T]) await(t testing.TB, what string, match func(T) bool) T {
	t.Helper()
	for end := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		items := l.all()
		if i := slices.IndexFunc(items, match); i >= 0 {
			return items[i]
		} else if time.Now().After(end) {
			t.Fatalf("no %s among %d", what, len(items))
		}
	}
}

// message is what mosquitto_sub prints.
type message struct {
	Topic, Payload string
	Retain         int
}

func (m message) flat(t testing.TB) (fields map[string]any) {
	t.Helper()
	if err := json.Unmarshal([]byte(m.Payload), &fields); err != nil {
		t.Fatalf("%s: %v", m.Topic, err)
	}
	return fields
}

type inbox struct{ list[message] }

// on waits for a message on a topic that holds a text.
func (in *inbox) on(t testing.TB, topic, text string) message {
	t.Helper()
	return in.await(t, topic+" with "+text, func(m message) bool { return m.Topic == topic && strings.Contains(m.Payload, text) })
}

func (in *inbox) topic(topic string) []message {
	return slices.DeleteFunc(in.all(), func(m message) bool { return m.Topic != topic })
}

// overhear subscribes to everything with Mosquitto's own client. format is its -F for the payload.
func overhear(t testing.TB, b *mosquitto.Broker, format string) *inbox {
	t.Helper()
	host, port, _ := net.SplitHostPort(b.Address)
	// The broker's retained version shows that the subscription stands.
	cmd := exec.Command(testenv.Program(t, "mosquitto_sub"), "-h", host, "-p", port, "-t", "#", "-t", "$SYS/broker/version", "-F", "%r %t "+format)
	out, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	p, err := child.Start(t.Context(), cmd)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { <-p.Done() })
	in := new(inbox)
	go func() {
		lines := bufio.NewScanner(out)
		for lines.Buffer(nil, 1<<24); lines.Scan(); {
			if parts := strings.SplitN(lines.Text(), " ", 3); len(parts) == 3 {
				in.add(message{parts[1], parts[2], int(parts[0][0] - '0')})
			}
		}
	}()
	in.on(t, "$SYS/broker/version", "")
	return in
}

func at(b *mosquitto.Broker) Broker { return Broker{URL: b.Address, Prefix: "v2xbridge"} }

// publish returns a publisher of the run "r", unless how names another, and its warnings.
func publish(t testing.TB, b Broker, how Publication) (*Publisher, *list[string]) {
	t.Helper()
	warnings := new(list[string])
	how.Warn = warnings.add
	if how.Run == "" {
		how.Run = "r"
	}
	p, err := b.Publish(t.Context(), how)
	if err != nil {
		t.Fatal(err)
	}
	return p, warnings
}

func load(t testing.TB, name string, set ...string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Load(name, set...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func small(t testing.TB) *scenario.Scenario {
	return load(t, "highway", "duration=3s", "mobility.vehicles=20")
}

func simulate(t testing.TB, s *scenario.Scenario, observers ...engine.Observer) *results.Run {
	t.Helper()
	outcome, err := stack.Run(context.Background(), s, engine.Options{Observers: observers, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return outcome.Run
}

// tell runs a scenario with a feed into send.
func tell(t testing.TB, s *scenario.Scenario, send func(telemetry.Event), nodesEvery time.Duration) *results.Run {
	t.Helper()
	feed := telemetry.NewFeed(send, nodesEvery, func(text string) { t.Error(text) })
	defer feed.Finish(nil)
	return simulate(t, s, feed)
}
