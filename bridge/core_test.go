package bridge_test

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// twice is a MAC that sends each message in two frames, 10 ms apart, whatever the carrier.
type twice struct{}

type twiceNode struct {
	phy.Deaf
	mac.Station
	timer   *sim.Timer
	message *mac.Message
	frames  int
}

func (twice) Overhead() int           { return 36 }
func (twice) Admit(mac.Traffic) error { return nil }
func (twice) GivesSlotFeedback()      {}

var _ mac.Slotted = twice{}

func (twice) New(s mac.Station) mac.MAC {
	n := &twiceNode{Station: s}
	n.timer = s.Clock.NewTimer(func() {
		s.Radio.Send(phy.Frame{Bytes: n.message.Bytes + 36, Rate: n.message.Rate, Power: n.message.Power, Payload: n.message})
	})
	return n
}

func (n *twiceNode) Send(m *mac.Message) {
	n.message, n.frames = m, 0
	n.timer.After(0)
}

func (n *twiceNode) Sent() {
	n.frames++
	if n.frames == 2 {
		n.Stop()
	} else {
		n.timer.After(10*time.Millisecond - 360*time.Microsecond)
	}
}

func (n *twiceNode) Stop() {
	n.timer.Stop()
	if n.message != nil {
		n.Done(n.message)
		n.message = nil
	}
}

// keeper is an application that keeps the payload of every beacon, beside a copy of it.
type keeper struct{}

var (
	keptPayloads []*control.Beacon
	keptCopies   []control.Beacon
	heardBy      map[string]int
)

type keeperNode struct{ id string }

func (keeper) Start(h app.Host) app.Application { return keeperNode{h.ID()} }

func (k keeperNode) Receive(m *mac.Message) {
	b := m.Payload.(*control.Beacon)
	keptPayloads, keptCopies = append(keptPayloads, b), append(keptCopies, *b)
	heardBy[k.id]++
}

func init() {
	if err := errors.Join(
		bridge.Register(sim.Model[mac.Protocol]{Name: "test-twice", Defaults: twice{}}),
		bridge.Register(sim.Model[app.Model]{Name: "test-keeper", Defaults: keeper{}}),
	); err != nil {
		panic(err)
	}
}

func TestABroadcastCountsWhereAnyOfItsFramesArrived(t *testing.T) {
	const q = 0.4 // the chance of losing a frame
	// The second mobility changes the layout between a message's frames.
	for _, traffic := range []string{"{model: highway, vehicles: 50, length_m: 100, speed_kmh: 0}", "{model: test-turnover, lifetime_steps: 400}"} {
		r := run(t, write(t, "s.yaml", `
duration: 100s
mobility: `+traffic+`
mac: test-twice
beacon: {period: {model: fixed, every: 23ms}}
radio: {propagation: {model: disk, range_m: 5000}, reception: {model: table, levels_db: [0, 1], error_rates: [0.4, 0.4]}}
groups: [{name: sender, at: [{x_m: 20}]}, {name: rest, role: listener}]
results: {receivers: [rest], range_m: 3000}`))
		m := r.Summary.Metrics
		near(t, "delivery", m["pdr"], 1-q*q, 0.003)
		near(t, "frames", m["frames_sent"], 2*m["messages"], 0)
		near(t, "latency", m["latency_mean_ms"], 0.36+10*q/(1+q), 0.04)
		near(t, "throughput", m["throughput_kbps"], 1600/23.*(1-q*q), 0.3)
	}
}

func TestAKeptPayloadNeverChanges(t *testing.T) {
	keptPayloads, keptCopies, heardBy = nil, nil, map[string]int{}
	run(t, "highway", "duration=500ms", "mobility.vehicles=20", "apps=test-keeper")
	if len(keptPayloads) < 50 {
		t.Fatalf("only %d beacons were received", len(keptPayloads))
	}
	for i, b := range keptPayloads {
		if *b != keptCopies[i] {
			t.Fatalf("payload %d was %+v, and is now %+v", i, keptCopies[i], *b)
		}
	}
}

func TestAnyTwoMACsShareTheChannelAndHearEachOther(t *testing.T) {
	for _, own := range allMACs {
		for _, other := range allMACs {
			heardBy = map[string]int{}
			r := run(t, "highway", "duration=2s", "mobility={model: highway, vehicles: 1, length_m: 30}", "radio.fading=none", "apps=test-keeper",
				"mac="+other, "groups=[{mac: "+own+", at: [{id: own, x_m: 10, y_m: 5}]}]")
			total := 0
			for id, n := range heardBy {
				total += n
				if n < 15 {
					t.Errorf("%s beside %s: node %s received %d of 20 beacons", own, other, id, n)
				}
			}
			if len(heardBy) != 2 || math.Abs(float64(total)-r.Summary.Metrics["frames_received"]) > 2 {
				t.Errorf("%s beside %s: applications got %v, the metrics %v", own, other, heardBy, r.Summary.Metrics["frames_received"])
			}
		}
	}
}

func TestAGroupsMACIsItsOwn(t *testing.T) {
	r := run(t, "highway", "duration=1s", "mobility.vehicles=5", "groups=[{name: g, mac: test-twice, at: [{x_m: 0}]}]", "results.views=[{name: g, senders: [g]}]")
	if m := r.Summary.Metrics; m["g.frames_sent"] != 20 || m["frames_sent"] != 70 {
		t.Errorf("%v frames from the group and %v in all, want 20 and 70", m["g.frames_sent"], m["frames_sent"])
	}
	for sets, want := range map[[2]string]string{
		{"mac=test-twice", "beacon.period=trc"}:                      "",
		{"mac=csma", "groups=[{mac: dtdma, beacon: {period: trc}}]"}: "",
		{"mac=dtdma", "groups=[{mac: csma, beacon: {period: trc}}]"}: "mac csma has no slots",
		{"mac=dtdma", "groups=[{mac: {frame: 50ms}}]"}:               "groups.0.mac: all nodes with dtdma need the same settings",
		{"network=ns2", "groups=[{mac: {cw_min: 3}}]"}:               "groups.0.mac: ns-2 cannot model",
	} {
		s, err := bridge.Load("highway", sets[:]...)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%v: %v, want %q", sets, err, want)
		} else if err == nil {
			if again, err := bridge.Load(write(t, "s.yaml", string(s.YAML()))); err != nil || !bytes.Equal(again.YAML(), s.YAML()) {
				t.Errorf("%v does not load again as it was: %v", sets, err)
			}
		}
	}
}
