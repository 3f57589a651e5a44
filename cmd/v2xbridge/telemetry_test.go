package main

import (
	"bufio"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/testenv/mosquitto"
)

// startWatch returns a function that waits until the state of the newest run on a broker has some texts.
func startWatch(t *testing.T, broker string) func(texts ...string) {
	cmd := exec.CommandContext(t.Context(), "v2xbridge", "watch", "--mqtt", broker, "--listen", "127.0.0.1:0")
	news, _ := cmd.StderrPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	line, _ := bufio.NewReader(news).ReadString('\n')
	url := strings.TrimSpace(strings.TrimPrefix(line, "live view at "))
	return func(texts ...string) {
		t.Helper()
		for deadline := time.Now().Add(time.Minute); len(texts) > 0; time.Sleep(20 * time.Millisecond) {
			response, err := http.Get(url + "state")
			if err != nil {
				t.Fatal(err)
			}
			state, _ := io.ReadAll(response.Body)
			response.Body.Close()
			if strings.Contains(string(state), texts[0]) {
				texts = texts[1:]
			} else if time.Now().After(deadline) {
				t.Fatalf("no %s in %.1000s", texts[0], state)
			}
		}
	}
}

func TestWatchFollowsRunsAndSweepsOnABroker(t *testing.T) {
	t.Parallel()
	broker, dir := mosquitto.Start(t), t.TempDir()
	await := startWatch(t, broker.Address)
	command := func(args string) *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), "v2xbridge", append(strings.Fields(args), "--mqtt", broker.Address)...)
		cmd.Dir = dir
		return cmd
	}

	began := time.Now()
	text, err := command("run --set duration=1s --set mobility.vehicles=5 --realtime --mqtt-nodes 200ms --mqtt-format protobuf").CombinedOutput()
	if err != nil || time.Since(began) < time.Second || !strings.Contains(string(text), "publishing v2xbridge/highway-") {
		t.Fatalf("%v after %v: %s", err, time.Since(began), text)
	}
	await(`"status":"complete"`, `"frames_sent":50`, `"id":"v1"`, `"roads"`)

	study := "base: {duration: 100ms, mobility: {model: highway, vehicles: 5}}\nseeds: 3\n"
	if err := os.WriteFile(filepath.Join(dir, "tiny.yaml"), []byte(study), 0o666); err != nil {
		t.Fatal(err)
	}
	if text, err := command("sweep tiny.yaml").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	await(`"total":3,"done":3`)

	killed := command("run --set duration=1h --set mobility.vehicles=5 --realtime --mqtt-run killed")
	if err := killed.Start(); err != nil {
		t.Fatal(err)
	}
	await(`{"name":"killed","status":"running"}`)
	_, _ = killed.Process.Kill(), killed.Wait()
	await(`{"name":"killed","status":"lost"}`)

	broker.Kill()
	if text, err := command("run --out never").CombinedOutput(); exitStatus(err) != exitFailed || !strings.Contains(string(text), "cannot connect to the MQTT broker") {
		t.Errorf("%v: %s", err, text)
	}
	if _, err := os.Stat(filepath.Join(dir, "never")); err == nil {
		t.Error("a run that could not start left a folder")
	}
}
