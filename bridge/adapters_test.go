package bridge_test

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/adapters/dashboard"
	"github.com/v2xbridge/v2xbridge/adapters/mqtt"
	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/internal/output/telemetry"
	"github.com/v2xbridge/v2xbridge/internal/testenv/browser"
	"github.com/v2xbridge/v2xbridge/internal/testenv/mosquitto"
	"github.com/v2xbridge/v2xbridge/sim"
)

type painter struct{}

func (painter) Start(h app.Host) app.Application {
	n := app.NodeOf(h)
	n.Draw("ring", app.Shape{Radius: 30, Colour: "#ff00ff", Text: "<b>"})
	n.Draw("brief", app.Shape{Radius: 40, Colour: "#00ffff", For: 50 * time.Millisecond})
	n.Draw("erased", app.Shape{Radius: 50, Colour: "#00ffff"})
	n.Draw("erased", app.Shape{})
	return nil
}

var registerPainter = sync.OnceValue(func() error {
	return bridge.Register(sim.Model[app.Model]{Name: "painter", Defaults: painter{}})
})

func runPainter(t *testing.T, o bridge.Options) {
	t.Helper()
	if err := registerPainter(); err != nil {
		t.Fatal(err)
	}
	s, err := bridge.Load("highway", "duration=300ms", "mobility.vehicles=5", "apps=[painter]")
	if err == nil {
		_, err = s.Run(t.Context(), o)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestDrawingsShowOnALiveViewOfOnesOwn(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	view, err := dashboard.Listen("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer view.Close()
	runPainter(t, bridge.Options{Watch: view})
	tab := browser.Open(t, view.URL())
	tab.Await("document.getElementById('status').textContent", "complete")
	tab.Await(`((shown) => {
		const copy = new OffscreenCanvas(shown.width, shown.height).getContext("2d", { willReadFrequently: true });
		copy.drawImage(shown, 0, 0);
		const pixels = new Uint32Array(copy.getImageData(0, 0, shown.width, shown.height).data.buffer);
		return [pixels.includes(0xffff00ff), pixels.includes(0xffffff00)].join();
	})(document.getElementById("traffic"))`, "true,false")
}

func TestALiveViewOfOnesOwnPausesTheRunAndShowsWhoHears(t *testing.T) {
	view, err := dashboard.Listen("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer view.Close()
	s, err := bridge.Load("highway", "duration=1h", "mobility={model: highway, vehicles: 5, length_m: 50}")
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	running.Go(func() { _, _ = s.Run(ctx, bridge.Options{Watch: view, Realtime: true}) }) // it ends by stop
	var state struct {
		Inspection struct {
			PausedS float64 `json:"paused_s"`
			Hearing struct{ Receivers []struct{ Outcome string } }
		}
	}
	ask := func(method, path, body string) {
		request, _ := http.NewRequestWithContext(ctx, method, view.URL()+path, strings.NewReader(body))
		request.Header.Set("Origin", strings.TrimSuffix(view.URL(), "/"))
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatalf("%+v: %v", state, err)
		}
		defer response.Body.Close()
		_ = json.NewDecoder(response.Body).Decode(&state) // a command has no answer
	}
	for state.Inspection.PausedS == 0 || len(state.Inspection.Hearing.Receivers) != 4 {
		ask("POST", "command", `{"do": "pause"}`)
		ask("POST", "command", `{"do": "choose", "id": "v0"}`)
		ask("GET", "state", "")
		time.Sleep(20 * time.Millisecond)
	}
}

func TestOptionsPublishOverMQTT(t *testing.T) {
	broker := mqtt.Broker{URL: "mqtt://" + mosquitto.Start(t).Address, Prefix: "v2xbridge"}
	texts := make(chan string, 1000)
	err := broker.Subscribe(t.Context(), func(_ string, e telemetry.Event) {
		if nodes, ok := e.(*telemetry.Nodes); ok {
			texts <- nodes.String()
		}
	}, func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	publisher, err := broker.Publish(t.Context(), mqtt.Publication{Run: "mine"})
	if err != nil {
		t.Fatal(err)
	}
	runPainter(t, bridge.Options{MQTT: publisher, MQTTNodes: time.Second})
	publisher.Close()
	select {
	case text := <-texts:
		if !strings.Contains(text, "#ff00ff") {
			t.Errorf("the nodes have no drawing: %s", text)
		}
	case <-time.After(time.Minute):
		t.Error("no nodes came")
	}
}
