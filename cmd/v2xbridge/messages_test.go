package main

import (
	"bufio"
	"encoding/json"
	"math"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/internal/testenv/mosquitto"
)

func TestDecodedMessagesArePublishedAtALimitedRate(t *testing.T) {
	t.Parallel()
	broker := mosquitto.Start(t)
	host, port, _ := strings.Cut(broker.Address, ":")
	// The broker's retained version shows that the subscription stands.
	sub := exec.CommandContext(t.Context(), testenv.Program(t, "mosquitto_sub"), "-h", host, "-p", port, "-v", "-W", "60",
		"-t", "v2xbridge/r/messages", "-t", "v2xbridge/r/summary", "-t", "$SYS/broker/version")
	output, _ := sub.StdoutPipe()
	if err := sub.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = sub.Wait() })
	lines := bufio.NewScanner(output)
	lines.Buffer(nil, 1<<24)
	lines.Scan()

	began := time.Now()
	run := exec.CommandContext(t.Context(), "v2xbridge", "run", "warning", "--set", "duration=2s", "--set", "apps.0.random_every=1m",
		"--out", t.TempDir()+"/out", "--mqtt", broker.Address, "--mqtt-run", "r", "--mqtt-messages", "20")
	if text, err := run.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	allowed, kinds := 20*time.Since(began).Seconds()+1, map[string]float64{}
	for lines.Scan() && strings.HasPrefix(lines.Text(), "v2xbridge/r/messages") {
		var rows []struct {
			Kind, Sender string
			Message      struct{ Lat float64 }
		}
		if _, payload, _ := strings.Cut(lines.Text(), " "); json.Unmarshal([]byte(payload), &rows) != nil {
			t.Fatal(payload)
		}
		for _, r := range rows {
			kinds[r.Kind]++
			if r.Sender == "" || math.Abs(r.Message.Lat-49.57) > 0.01 {
				t.Errorf("got %+v", r)
			}
		}
	}
	if kinds["cam"] == 0 || kinds["denm"] == 0 || kinds["cam"] > allowed {
		t.Errorf("got %v, and %.0f of a kind are allowed", kinds, allowed)
	}
}
