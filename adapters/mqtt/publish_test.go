package mqtt

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"google.golang.org/protobuf/testing/protocmp"

	"github.com/v2xbridge/v2xbridge/internal/output/telemetry"
	"github.com/v2xbridge/v2xbridge/internal/run/apps/output"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/internal/testenv/mosquitto"
	"github.com/v2xbridge/v2xbridge/results"
)

func TestARunArrivesWhole(t *testing.T) {
	for qos := range 3 {
		t.Run(fmt.Sprint("qos", qos), func(t *testing.T) {
			t.Parallel()
			b := mosquitto.Start(t)
			in := overhear(t, b, "%p")
			p, warnings := publish(t, at(b), Publication{QoS: qos})
			run := tell(t, small(t), p.Send, 0)
			in.on(t, "v2xbridge/r/status", `"complete"`)
			p.Close()

			steps := in.topic("v2xbridge/r/step")
			for i, m := range steps {
				if step := m.flat(t); step["seq"] != float64(i+1) || math.Abs(step["time_s"].(float64)-0.1*float64(i+1)) > 1e-9 || step["nodes"] != 20.0 {
					t.Errorf("step %d is %s", i+1, m.Payload)
				}
			}
			if len(steps) != 30 || len(in.topic("v2xbridge/r/nodes")) > 0 || len(warnings.all()) > 0 {
				t.Errorf("%d steps, nodes %v, warnings %v", len(steps), in.topic("v2xbridge/r/nodes"), warnings.all())
			}
			if first := in.topic("v2xbridge/r/status")[0].flat(t); first["status"] != "running" || first["duration_s"] != 3.0 {
				t.Errorf("the first status is %v", first)
			}

			late := overhear(t, b, "%p")
			late.on(t, "v2xbridge/r/status", `"complete"`)
			summary := late.on(t, "v2xbridge/r/summary", "").flat(t)
			for name, want := range run.Summary.Metrics {
				if !cmp.Equal(summary[name], want, cmpopts.EquateApprox(1e-8, 0)) {
					t.Errorf("the retained summary has %s = %v, want %v", name, summary[name], want)
				}
			}
		})
	}
}

func TestRecordedTablesArrive(t *testing.T) {
	t.Parallel()
	b := mosquitto.Start(t)
	in := overhear(t, b, "%p")
	p, _ := publish(t, at(b), Publication{})
	defer p.Close()
	run := new(results.Run)
	run.AddTable(output.Index, "name", "kind").Add("routes", output.Table)
	routes := run.AddTable("routes", "hops", "to", "lost")
	for i := range 2501 {
		routes.Add(i, "a", math.NaN())
	}
	feed := telemetry.NewFeed(p.Send, 0, func(string) {})
	feed.End(run)
	feed.Finish(nil)
	in.on(t, "v2xbridge/r/summary", "")
	got := in.topic("v2xbridge/r/rows")
	if want := `{"seq":6,"table":"routes","total":2501,"rows":[{"hops":2500,"to":"a"}]}`; len(got) != 6 || got[5].Payload != want {
		t.Errorf("%d messages, the last of them %v", len(got), got[max(0, len(got)-1):])
	}
}

func TestNamesStayTextAndNodesHaveDegrees(t *testing.T) {
	t.Parallel()
	const id = "=<script>/#+"
	table := filepath.Join(t.TempDir(), "nodes.csv")
	if err := os.WriteFile(table, []byte("id,lon,lat\n"+id+",139.7650,35.6710\nb,139.7660,35.6715\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	b := mosquitto.Start(t)
	in := overhear(t, b, "%p")
	p, _ := publish(t, Broker{URL: b.Address, Prefix: "lab/v2x"}, Publication{Run: id})
	defer p.Close()
	tell(t, load(t, table, "duration=1s"), p.Send, time.Hour)

	const root = "lab/v2x/=<script>%2F%23%2B/"
	in.on(t, root+"status", "complete")
	lists := in.topic(root + "nodes")
	if len(lists) != 2 {
		t.Fatalf("%d lists of nodes, want those of the first and the last step", len(lists))
	}
	var rows []map[string]any
	if err := json.Unmarshal([]byte(lists[1].Payload), &rows); err != nil || len(rows) != 2 {
		t.Fatal(err, lists[1])
	}
	want := map[string]any{"seq": 2.0, "time_s": 1.0, "id": id, "lon": 139.765, "lat": 35.671, "power_dbm": 20.0, "period_ms": 100.0}
	for name, value := range want {
		if !cmp.Equal(rows[0][name], value, cmpopts.EquateApprox(0, 1e-6)) {
			t.Errorf("%s = %v, want %v", name, rows[0][name], value)
		}
	}
}

func TestProtocReadsTheProtobuf(t *testing.T) {
	t.Parallel()
	protoc, b := testenv.Program(t, "protoc"), mosquitto.Start(t)
	in := overhear(t, b, "%x")
	p, _ := publish(t, at(b), Publication{Protobuf: true})
	defer p.Close()
	tell(t, small(t), p.Send, 0)

	payload, _ := hex.DecodeString(in.on(t, "v2xbridge/r/step", "").Payload)
	cmd := exec.Command(protoc, "--decode=v2xbridge.telemetry.v1.Step", "telemetry.proto")
	cmd.Dir, cmd.Stdin = testenv.Root("internal/output/telemetry"), bytes.NewReader(payload)
	if text, err := cmd.CombinedOutput(); err != nil || !strings.HasPrefix(string(text), "seq: 1\ntime_s: 0.1\nnodes: 20\n") {
		t.Errorf("%v: %s", err, text)
	}
}

func TestASubscriberGetsWhatWasSent(t *testing.T) {
	t.Parallel()
	for _, protobuf := range []bool{false, true} {
		b := mosquitto.Start(t)
		var sent, got list[telemetry.Event]
		if err := at(b).Subscribe(t.Context(), func(run string, e telemetry.Event) {
			if s, ok := e.(*telemetry.Status); ok {
				s.Dropped = nil
			}
			if run == "a/b 100%" {
				got.add(e)
			}
		}, func(string) {}); err != nil {
			t.Fatal(err)
		}
		p, _ := publish(t, at(b), Publication{Run: "a/b 100%", QoS: 1, Protobuf: protobuf})
		tell(t, small(t), func(e telemetry.Event) { sent.add(e); p.Send(e) }, time.Hour)
		got.await(t, "last status", func(e telemetry.Event) bool { return telemetry.Topic(e) == "status" && e.GetSeq() == 2 })
		p.Close()
		if diff := cmp.Diff(sent.all(), got.all(), protocmp.Transform()); diff != "" {
			t.Errorf("protobuf %v: %s", protobuf, diff)
		}
	}
}

func TestABrokerThatRestartsInMidRun(t *testing.T) {
	t.Parallel()
	b := mosquitto.Start(t)
	before := overhear(t, b, "%p")
	var watched list[telemetry.Event]
	if err := at(b).Subscribe(t.Context(), func(_ string, e telemetry.Event) { watched.add(e) }, func(string) {}); err != nil {
		t.Fatal(err)
	}
	p, warnings := publish(t, at(b), Publication{})
	var after *inbox
	run := tell(t, small(t), func(e telemetry.Event) {
		p.Send(e)
		switch {
		case isStep(e) && e.GetSeq() == 10:
			before.on(t, "v2xbridge/r/step", `"seq":10,`)
			b.Kill()
		case isStep(e) && e.GetSeq() == 20:
			b.Restart()
			after = overhear(t, b, "%p")
			after.on(t, "v2xbridge/r/status", "running") // which the new broker had never seen
		}
	}, 0)
	after.on(t, "v2xbridge/r/step", `"seq":30,`)
	after.on(t, "v2xbridge/r/status", `"dropped":0`)
	after.on(t, "v2xbridge/r/summary", "complete")
	watched.await(t, "summary at the subscriber", func(e telemetry.Event) bool { return telemetry.Topic(e) == "summary" })
	p.Close()
	if w := warnings.all(); len(w) != 1 || !strings.Contains(w[0], "lost the broker") {
		t.Errorf("warnings: %q", w)
	}
	if diff := cmp.Diff(simulate(t, small(t)), run, cmpopts.EquateNaNs()); diff != "" {
		t.Error("the results changed: ", diff)
	}
}

func TestABrokerThatDiesForGood(t *testing.T) {
	t.Parallel()
	b := mosquitto.Start(t)
	p, warnings := publish(t, at(b), Publication{})
	b.Kill()
	sent := 0
	tell(t, small(t), func(e telemetry.Event) { sent++; p.Send(e) }, 0)
	p.Close()
	for _, want := range []string{fmt.Sprintf(" %d messages were dropped", sent), "summary was not delivered"} {
		if !strings.Contains(strings.Join(warnings.all(), "\n"), want) {
			t.Errorf("no %q in %q", want, warnings.all())
		}
	}
}

func TestTheWillSaysLost(t *testing.T) {
	t.Parallel()
	b := mosquitto.Start(t)
	p, _ := publish(t, at(b), Publication{})
	p.abort() // as if the process were killed
	<-p.done
	overhear(t, b, "%p").on(t, "v2xbridge/r/status", `"lost"`)
}

func TestAMessageTooLargeForTheBrokerCostsOnlyItself(t *testing.T) {
	t.Parallel()
	b := mosquitto.Start(t, "max_packet_size 2000")
	in := overhear(t, b, "%p")
	p, warnings := publish(t, at(b), Publication{})
	tell(t, small(t), p.Send, time.Hour)
	in.on(t, "v2xbridge/r/step", `"seq":30,`)
	in.on(t, "v2xbridge/r/status", `"complete"`)
	p.Close()
	if !slices.ContainsFunc(warnings.all(), func(w string) bool { return strings.Contains(w, "dropped") }) || len(in.topic("v2xbridge/r/summary")) == 0 {
		t.Errorf("warnings: %q", warnings.all())
	}
}
