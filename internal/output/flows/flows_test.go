package flows

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

const ms = time.Millisecond

func checkRows(t *testing.T, m *Meter, want string) *results.Run {
	t.Helper()
	run := new(results.Run)
	m.Report(run)
	var text strings.Builder
	if err := run.Table(Table).WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	if _, rows, _ := strings.Cut(text.String(), "\n"); rows != want {
		t.Errorf("the rows are\n%swant\n%s", rows, want)
	}
	return run
}

func TestWorkedCase(t *testing.T) {
	var m Meter
	data, acks := Key{"a", "b", TCP, 1, 2}, Key{"b", "a", TCPAck, 2, 1}
	m.Receive(m.Send(data, 1000*ms), 1010*ms, 500, 1)
	m.Receive(m.Send(acks, 1010*ms), 1900*ms, 0, 9)
	m.Receive(m.Send(data, 2000*ms), 2040*ms, 500, 4)
	m.Receive(m.Send(data, 2500*ms), 2510*ms, 500, 0)
	m.Send(data, 3000*ms)
	m.Receive(m.Send(Key{"c", "b", UDP, NoPort, 9}, 4000*ms), 4100*ms, 50, 1)
	m.Receive(Packet{}, 5000*ms, 1, 1)
	for range 6 {
		m.Routing(48)
	}
	run := checkRows(t, &m, `1,a,b,tcp,1,2,4,3,0.75,20,6,30,2.5,1500
2,b,a,tcp-ack,2,1,1,1,1,890,0,,9,0
3,c,b,udp,,9,1,1,1,100,,,1,50
`)
	for name, want := range map[string]float64{
		"flow_count": 2, "flow_sent": 5, "flow_received": 4, "flow_delivery": 0.8, "flow_delay_mean_ms": 40, "flow_throughput_kbps": 4,
		"flow_jitter_mean_ms": 30, "flow_hops_mean": 2, "routing_packets": 6, "routing_bytes": 288, "routing_load": 1.5,
	} {
		if got := run.Summary.Metrics[name]; math.Abs(got-want) > 1e-9 {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
}

func TestPacketsWithoutARoute(t *testing.T) {
	var m Meter
	for _, to := range []string{"one", "two", "none"} {
		m.Unrouted(Key{Source: "a", Destination: to, Protocol: UDP}, 0)
	}
	m.Receive(m.Send(Key{"a", "one", UDP, 1, 9}, 900*ms), 1000*ms, 125, 1)
	m.Send(Key{"a", "two", UDP, 2, 9}, 900*ms)
	m.Send(Key{"a", "two", UDP, 3, 9}, 900*ms)
	for range 2 {
		checkRows(t, &m, `1,a,one,udp,1,9,2,1,0.5,100,1,,1,125
2,a,two,udp,2,9,1,0,0,,0,,,0
3,a,two,udp,3,9,1,0,0,,0,,,0
4,a,two,udp,,,1,0,0,,0,,,0
5,a,none,udp,,,1,0,0,,0,,,0
`)
	}
}

func TestWarmUp(t *testing.T) {
	var m Meter
	var clock sim.Clock
	m.WarmUp(time.Second, &clock)
	k := Key{"a", "b", UDP, 1, 9}
	for _, now := range []sim.Time{999 * ms, 1000 * ms} {
		clock.RunUntil(now)
		m.Receive(m.Send(k, now), 2000*ms, 125, 1)
		m.Unrouted(k, now)
		m.Routing(48)
	}
	if run := checkRows(t, &m, "1,a,b,udp,1,9,2,1,0.5,1000,1,,1,125\n"); run.Summary.Metrics["routing_packets"] != 1 {
		t.Errorf("the metrics are %v", run.Summary.Metrics)
	}
}

func TestNothingToSay(t *testing.T) {
	run := new(results.Run)
	new(Meter).Report(run)
	if len(run.Tables)+len(run.Summary.Metrics) > 0 {
		t.Errorf("an empty meter gave %v", run)
	}
}

func TestALimitOfRowsChangesNoTotal(t *testing.T) {
	var all, limited Meter
	limited.LimitRows(2)
	var runs [2]results.Run
	for i, m := range []*Meter{&all, &limited} {
		for n := range sim.Time(30) {
			k := Key{Source: "unit", Destination: fmt.Sprint("car", int(n/3)), Protocol: []string{UDP, UDP, TCPAck}[n%3]}
			p := m.Send(k, 1000*n)
			if n%3 == 2 {
				m.Leave(k.Destination)
			}
			m.Receive(p, 1000*n+n*n, 100, 1)
		}
		runs[i].Summary.Metrics = map[string]float64{}
		m.Report(&runs[i])
	}
	for name, want := range runs[0].Summary.Metrics {
		if got := runs[1].Summary.Metrics[name]; math.Abs(got-want) > 1e-9*want {
			t.Errorf("%s is %v, and %v without the limit", name, got, want)
		}
	}
	if rows := len(runs[1].Table(Table).Rows); rows != 2 || len(limited.unlisted) > 0 {
		t.Errorf("it has %d rows, and keeps %d flows of nodes that have left", rows, len(limited.unlisted))
	}
}
