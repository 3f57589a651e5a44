// This program is written against release 0.1.0, and must work unchanged with every later one.
// Release 0.2.0 has built-ins by the names of its MAC, its period controller, its applications,
// its metrics, its tables and its group.
//
// usage: program SCENARIO FOLDER
package main

import (
	"context"
	"log"
	"math"
	"os"
	"reflect"
	"strconv"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// seen is what the models count for themselves.
var seen struct{ frames, beacons, advices, heard, signals int }

// queue is cars that drive east in one lane.
type queue struct {
	Vehicles int `key:"vehicles" min:"1"`
	now      sim.Time
}

func (q queue) Open(context.Context, mobility.Env) (mobility.Source, error) { return &q, nil }
func (*queue) Info() mobility.Info                                          { return mobility.Info{Endless: true, Step: time.Second} }
func (*queue) Close() error                                                 { return nil }

func (q *queue) Next() (*mobility.Snapshot, error) {
	s := &mobility.Snapshot{Time: q.now}
	for i := range q.Vehicles {
		pos := sim.Point{X: 20*float64(i) + 9*q.now.Seconds()}
		s.Nodes = append(s.Nodes, mobility.Node{ID: "car" + strconv.Itoa(i), Pos: pos, Speed: 9, Heading: 90})
	}
	q.now += time.Second
	return s, nil
}

type slope struct {
	Exponent float64 `key:"exponent" min:"1"`
}

func (s slope) Loss(l propagation.Link) sim.DB {
	return sim.DB(48 + 10*s.Exponent*math.Log10(max(l.Distance, 1)))
}

// aloha is a MAC that sends its messages in turn, whatever the carrier.
type aloha struct{}

type alohaNode struct {
	phy.Deaf
	mac.Station
	start   *sim.Timer
	waiting []*mac.Message
}

func (aloha) Overhead() int           { return 36 }
func (aloha) Admit(mac.Traffic) error { return nil }

func (a aloha) New(s mac.Station) mac.MAC {
	n := &alohaNode{Station: s}
	n.start = s.Clock.NewTimer(func() {
		m := n.waiting[0]
		s.Radio.Send(phy.Frame{Bytes: m.Bytes + a.Overhead(), Rate: m.Rate, Power: m.Power, Payload: m})
	})
	s.Radio.Want(phy.Receptions)
	return n
}

func (n *alohaNode) Send(m *mac.Message) {
	n.Observe("reselections_per_beacon", 42)
	if m.Beacon && m.Power == 13 {
		seen.beacons++
	}
	n.waiting = append(n.waiting, m)
	if len(n.waiting) == 1 {
		n.start.After(0)
	}
}

func (n *alohaNode) Sent() {
	seen.frames++
	n.Done(n.waiting[0])
	n.waiting = n.waiting[1:]
	if len(n.waiting) > 0 {
		n.start.After(0)
	}
}

func (n *alohaNode) Received(f *phy.Frame, s phy.Signal) { n.Deliver(f.Payload.(*mac.Message), s) }

func (n *alohaNode) Stop() {
	n.start.Stop()
	for _, m := range n.waiting {
		n.Done(m)
	}
}

type steady struct {
	Every sim.Time `key:"every" min:"1ms"`
}

func (s steady) NewPeriod(control.Node) control.Period { return s }
func (s steady) Period() sim.Time                      { return s.Every }
func (s steady) Poll() (bool, sim.Time)                { return true, s.Every }

type bySpeed struct{ node control.Node }

func (bySpeed) NewPower(n control.Node) control.Power { return bySpeed{n} }
func (b bySpeed) Next() sim.DBm                       { return 10 + sim.DBm(b.node.Motion().Speed/3) }

// glosa broadcasts a speed.
type glosa struct {
	Every sim.Time `key:"every" min:"1ms"`
}

type advice struct{ speed float64 }

type glosaNode struct {
	host   app.Host
	ledger *ledger
	sent   int
}

func (g glosa) Start(h app.Host) app.Application {
	n := &glosaNode{host: h, ledger: h.Recorder("glosa", func() app.Recorder { return ledgerOfRun }).(*ledger)}
	var timer *sim.Timer
	timer = h.NewTimer(func() {
		h.Send(h.Message(60, advice{h.Motion().Speed}))
		n.sent++
		seen.advices++
		timer.After(g.Every)
	})
	timer.After(sim.Time(h.Key().With("glosa").Stream().Float64() * float64(g.Every)))
	return n
}

func (n *glosaNode) Receive(m *mac.Message) {
	if a, ok := m.Payload.(advice); ok && a.speed == 9 {
		seen.heard++
	}
}

func (n *glosaNode) Stop() {
	n.ledger.rows = append(n.ledger.rows, []any{n.host.ID(), float64(n.sent)})
}

type ledger struct{ rows [][]any }

var (
	ledgerOfRun = new(ledger)
	ownTables   = []string{"loss_runs", "applications", "advice"}
	ownColumns  = []string{"car", "sent"}
)

func (l *ledger) Report(run *results.Run) {
	run.Summary.Set("glosa_stops", float64(seen.advices))
	run.Summary.Set("loss_run_mean", float64(seen.heard))
	for _, name := range ownTables {
		t := run.AddTable(name, ownColumns...)
		for _, row := range l.rows {
			t.Add(row...)
		}
	}
}

// signals only counts the nodes that it runs on.
type signals struct{}

func (s signals) Start(app.Host) app.Application { seen.signals++; return s }
func (signals) Receive(*mac.Message)             {}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func want(what string, got, want any) {
	if !reflect.DeepEqual(got, want) {
		log.Fatalf("%s is %v, not %v", what, got, want)
	}
}

func main() {
	log.SetFlags(log.Lshortfile)
	must(bridge.Register(sim.Model[mobility.Model]{Name: "queue", Defaults: queue{Vehicles: 2}}))
	must(bridge.Register(sim.Model[propagation.Model]{Name: "slope", Defaults: slope{Exponent: 3}}))
	must(bridge.Register(sim.Model[mac.Protocol]{Name: "nr-v2x", Defaults: aloha{}}))
	must(bridge.Register(sim.Model[control.PeriodModel]{Name: "vam", Defaults: steady{Every: time.Second}}))
	must(bridge.Register(sim.Model[control.PowerModel]{Name: "by-speed", Defaults: bySpeed{}}))
	must(bridge.Register(sim.Model[app.Model]{Name: "glosa", Defaults: glosa{Every: time.Second}}))
	must(bridge.Register(sim.Model[app.Model]{Name: "signals", Defaults: signals{}}))

	scenario, err := bridge.Load(os.Args[1])
	must(err)
	run, err := scenario.Run(context.Background(), bridge.Options{Out: os.Args[2], Threads: 2})
	must(err)
	stored, err := results.Open(os.Args[2])
	must(err)

	want("the count of beacons at 13 dBm", seen.beacons, 12*10)
	want("the count of advices", seen.advices, 10*8+2*4)
	want("the count of nodes that run signals", seen.signals, 10)
	want("that most advices arrived", seen.heard > 9*seen.advices, true)
	for _, r := range []*results.Run{run, stored} {
		want("the status", r.Summary.Status, results.Complete)
		for name, value := range map[string]int{
			"nodes": 12, "frames_sent": seen.frames, "lights.messages": 2 * (10 + 4),
			"glosa_stops": seen.advices, "loss_run_mean": seen.heard, "reselections_per_beacon": 42,
		} {
			want(name, r.Summary.Metrics[name], float64(value))
		}
		for _, name := range ownTables {
			want("the table "+name, r.Table(name), &results.Table{Name: name, Columns: ownColumns, Rows: ledgerOfRun.rows})
		}
	}
}
