package adapters

import (
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/stack"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// script is an application that sends its messages at 10 ms intervals, and logs what arrives.
type script struct {
	sends map[string][]mac.Message
	log   *[]delivery
}

type delivery struct {
	at      string
	message mac.Message
	delay   sim.Time
}

type actor struct {
	app.Host
	log *[]delivery
}

func (s script) Start(h app.Host) app.Application {
	for i, m := range s.sends[h.ID()] {
		h.NewTimer(func() { h.Send(m) }).After(sim.Time(i+1)*10*time.Millisecond + 123*time.Microsecond)
	}
	return actor{h, s.log}
}

func (a actor) Receive(m *mac.Message) {
	*a.log = append(*a.log, delivery{a.ID(), *m, a.Now() - m.Created})
}

// scripted has the nodes a, b and c, with the addresses 1, 2 and 3, at 0, 50 and 150 m.
func scripted(t *testing.T, network string, sends []mac.Message, log *[]delivery, sets ...string) *scenario.Scenario {
	s := load(t, network, "highway", append(sets,
		"duration=200ms", "equipped=0", "beacon.enabled=false", "radio.fading.model=none",
		"groups=[{at: [{id: a}, {id: b, x_m: 50}, {id: c, x_m: 150}]}]")...)
	s.Groups[0].Apps = []app.Model{script{map[string][]mac.Message{"a": sends}, log}}
	return s
}

func heardBy(log []delivery) (text string) {
	for _, d := range log {
		text += d.message.Payload.(string) + ">" + d.at + " "
	}
	return strings.TrimSpace(text)
}

func TestEachFrameHasItsOwnPowerAndRate(t *testing.T) {
	onBoth(t, func(t *testing.T, network string) {
		var log []delivery
		const lookahead = 2 * time.Millisecond
		run(t, scripted(t, network, []mac.Message{
			{Payload: "loud", Bytes: 100, Rate: 6, Power: 20},
			{Payload: "quiet", Bytes: 100, Rate: 6, Power: 10},
			{Payload: "long", Bytes: 2000, Rate: 3, Power: 20},
			{Payload: "fast", Bytes: 2000, Rate: 27, Power: 20},
		}, &log, "network.lookahead=2ms"))
		if got, want := heardBy(log), "loud>b loud>c quiet>b long>b long>c fast>b"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		for _, d := range log {
			const access = 120 * time.Microsecond // the wait on an idle channel, and the way to the last receiver
			if late := d.delay - d.message.Rate.Airtime(d.message.Bytes+36); late < 0 || late > lookahead+access {
				t.Errorf("%v arrived %v after its airtime", d.message.Payload, late)
			}
		}
	})
}

func TestUnicast(t *testing.T) {
	sends := []mac.Message{
		{Payload: "near", To: 2, Bytes: 100, Rate: 6, Power: 20},
		{Payload: "far", To: 3, Bytes: 100, Rate: 6, Power: 20, Class: mac.Voice},
		{Payload: "too quiet", To: 3, Bytes: 100, Rate: 6, Power: 10},
	}
	for _, qos := range []string{"mac.qos=false", "mac.qos=true"} {
		var log []delivery
		m := run(t, scripted(t, "ns3", sends, &log, qos, "mac.attempts=4")).Summary.Metrics
		const twoAcknowledgedAndFourAttempts = 2*2 + 4
		if got := heardBy(log); got != "near>b far>c" || m["frames_sent"] != twoAcknowledgedAndFourAttempts {
			t.Errorf("%s: got %s in %v frames", qos, got, m["frames_sent"])
		}
	}
	mixed := load(t, "ns3", "highway", "duration=200ms", "equipped=0", "beacon.enabled=false",
		"groups=[{name: edca, at: [{id: a}], mac: {qos: true}}, {name: plain, at: [{id: b, x_m: 50}]}]")
	mixed.Groups[0].Apps = []app.Model{script{map[string][]mac.Message{"a": sends}, new([]delivery)}}
	_, err := stack.Run(t.Context(), mixed, engine.Options{})
	if err == nil || !strings.Contains(err.Error(), "mac.qos: ns-3 cannot model a unicast from a node with EDCA to one without") {
		t.Errorf("EDCA to plain access: %v", err)
	}
	_, err = stack.Run(t.Context(), scripted(t, "ns2", sends, new([]delivery)), engine.Options{})
	if err == nil || !strings.Contains(err.Error(), `ns-2: it cannot carry unicast frames, but node "a" sends one`) {
		t.Errorf("ns-2: %v", err)
	}
}

func TestPythonControllerSteersEveryNode(t *testing.T) {
	testenv.Program(t, "python3")
	example := "controller.file=" + testenv.Root("examples/controller/controller.py")
	var last engine.Step
	run(t, load(t, "native", "highway", example, "mobility.vehicles=300", "mobility.length_m=500", "duration=10s"),
		stepper(func(s engine.Step) { last = s }))
	// The example aims at a load of 15 %, with periods from 100 ms and powers below 23 dBm.
	if last.BusyRatio < 0.12 || last.BusyRatio > 0.18 {
		t.Errorf("the load settled at %.3f", last.BusyRatio)
	}
	for _, n := range last.States {
		if n.Power == 20 || n.Power < 10 || n.Power > 23 || n.Period < 100*time.Millisecond {
			t.Fatalf("%+v was not steered", n)
		}
	}
	run(t, load(t, "native", "highway", example, "mac.model=dtdma", "mobility.vehicles=20", "duration=500ms", "controller.listen=tcp:0"))
}

func TestAFlowsDelayDoesNotWaitForTheWindowsEnd(t *testing.T) {
	sends := []mac.Message{{To: 2, Bytes: 100, Rate: 6, Power: 20}}
	delay := run(t, scripted(t, "ns3", sends, new([]delivery))).Summary.Metrics["flow_delay_mean_ms"]
	if delay < 0.28 || delay > 0.3 {
		t.Errorf("%v ms, want a DIFS of 58 µs and a frame of about 230", delay)
	}
}
