// This program is written against release 0.2.0, and must work unchanged with every later one.
//
// usage: program SCENARIO FOLDER
package main

import (
	"context"
	"log"
	"os"
	"reflect"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/mac/csma"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// seen is what the models count for themselves.
var seen struct{ taken, done, postFrames, beaconsHeard, greeted, greetings, answers, cams, sensed int }

// quieter is CSMA/CA that sends a copy of each message at a lower power. The run knows the copy by its Ticket.
type quieter struct {
	By       sim.DBm `key:"by_db" min:"0"`
	OwnRadio bool    `key:"own_radio"`
	inner    mac.Protocol
}

func (q quieter) Overhead() int             { return q.inner.Overhead() }
func (q quieter) Admit(t mac.Traffic) error { return q.inner.Admit(t) }

func (q quieter) New(s mac.Station) mac.MAC {
	s.Upper = upper{s.Upper}
	if q.OwnRadio {
		s.Radio = radio{s.Radio}
	}
	return quieterNode{q.inner.New(s), q.By}
}

type quieterNode struct {
	mac.MAC
	by sim.DBm
}

func (n quieterNode) Send(m *mac.Message) {
	seen.taken++
	quiet := *m
	quiet.Power -= n.by
	n.MAC.Send(&quiet)
}

type upper struct{ mac.Upper }

func (u upper) Done(m *mac.Message) {
	seen.done++
	u.Observe("sent_dbm", float64(m.Power))
	u.Upper.Done(m)
}

type radio struct{ phy.Radio }

func (r radio) Send(f phy.Frame) {
	if f.Payload != nil {
		seen.postFrames++
	}
	r.Radio.Send(f)
}

type steady struct {
	Every sim.Time `key:"every" min:"1ms"`
}

func (s steady) NewPeriod(control.Node) control.Period { return s }
func (s steady) Period() sim.Time                      { return s.Every }
func (s steady) Poll() (bool, sim.Time)                { return true, s.Every }
func (steady) Heard(mac.Address, *control.Beacon)      { seen.beaconsHeard++ }

// greeter greets everyone twice a second. Each vehicle answers the post once, and the post sends one CAM.
type greeter struct{}

const greetingPort, answerPort = 7, 8

type greeting struct{ From string }

type greeterNode struct {
	app.Node
	answered bool
}

var _ app.Node = (*greeterNode)(nil)

func (greeter) Start(h app.Host) app.Application {
	n := &greeterNode{Node: app.NodeOf(h)}
	n.Recorder("greeter", func() app.Recorder { return recorder{} })
	n.Every(500*time.Millisecond, n.greet).Touches(n)
	n.Listen(greetingPort, n.greeted)
	n.Listen(answerPort, func(*app.Reception) { seen.answers++ })
	n.Listen(its.PortCAM, func(r *app.Reception) {
		if _, ok := r.Payload.(*its.CAM); ok && r.Sender == "post" {
			seen.cams++
		}
	})
	if n.ID() == "post" {
		n.After(time.Second, func() {
			n.Broadcast(0, 0, &its.CAM{})
			seen.sensed = len(n.Sense(app.Sensor{Range: 1000, Elevated: true}))
		})
	}
	n.OnStop(func() { n.Record("greeters", "answered", n.answered) })
	return nil
}

func (n *greeterNode) greet() {
	seen.greeted++
	n.Broadcast(greetingPort, 50, greeting{n.ID()})
	n.Draw("greeting", app.Shape{Radius: 5, For: time.Second})
}

func (n *greeterNode) greeted(r *app.Reception) {
	want("the sender", r.Sender, r.Payload.(greeting).From)
	want("that a greeting takes time", r.Sent < r.Time, true)
	seen.greetings++
	n.Count("greetings", 1)
	n.Count("pdr", 2) // the run has this name, so the metric is app_pdr
	n.Observe("greeting_bytes", float64(r.Bytes))
	if r.Sender == "post" && !n.answered {
		n.answered = true
		n.After(sim.Time(n.Address())*time.Millisecond, func() { n.Unicast("post", answerPort, 20, nil) })
	}
}

type recorder struct{}

func (recorder) Report(run *results.Run) {
	run.Summary.Set("answers", float64(seen.answers))
	run.AddTable("tally", "what", "count").Add("greeted", seen.greeted)
}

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
	app.RegisterValue[greeting]("greeting")
	must(bridge.Register(sim.Model[mac.Protocol]{Name: "quieter", Defaults: quieter{inner: csma.Model().Defaults}}))
	must(bridge.Register(sim.Model[control.PeriodModel]{Name: "steady", Defaults: steady{Every: time.Second}}))
	must(bridge.Register(sim.Model[app.Model]{Name: "greeter", Defaults: greeter{}}))

	scenario, err := bridge.Load(os.Args[1])
	must(err)
	run, err := scenario.Run(context.Background(), bridge.Options{Out: os.Args[2], Threads: 2})
	must(err)
	stored, err := results.Open(os.Args[2])
	must(err)

	want("the count of messages that the MAC took", seen.taken, 11*10+11*4+10+1)
	want("the count of those that it gave back", seen.done, seen.taken)
	want("the count of the post's frames", seen.postFrames, 10+4+1)
	want("the count of vehicles that got the CAM", seen.cams, 10)
	want("the count of vehicles that the post saw", seen.sensed, 10)
	want("that most beacons arrived", seen.beaconsHeard > 11*10*8, true)
	want("that most greetings arrived", seen.greetings > 11*4*8, true)
	for _, r := range []*results.Run{run, stored} {
		want("the status", r.Summary.Status, results.Complete)
		for name, value := range map[string]int{
			"nodes": 11, "messages": seen.taken, "messages_dropped": 0, "posts.messages": seen.postFrames, "sent_dbm": 17,
			"greetings": seen.greetings, "app_pdr": 2 * seen.greetings, "greeting_bytes": 50, "answers": 10,
		} {
			want(name, r.Summary.Metrics[name], float64(value))
		}
		want("the table tally", r.Table("tally"), &results.Table{Name: "tally", Columns: []string{"what", "count"}, Rows: [][]any{{"greeted", 44.0}}})
		answered := 0.0
		for _, yes := range r.Table("greeters").Numbers("answered") {
			answered += yes
		}
		want("the sum of greeters.answered", answered, 10.0)
	}
}
