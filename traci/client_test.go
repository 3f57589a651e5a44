package traci_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/traci"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var road = []string{"-c", "testdata/road.sumocfg"}

func start(t *testing.T, options ...string) *traci.Client {
	t.Helper()
	c, err := traci.Start(context.Background(), testenv.Program(t, "sumo"), append(options, road...)...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { check(t, c.Close()) })
	return c
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func get(t *testing.T, c *traci.Client, d traci.Domain, id string, v traci.Variable) traci.Value {
	t.Helper()
	value, err := c.Get(d, id, v)
	check(t, err)
	return value
}

func step(t *testing.T, c *traci.Client, until time.Duration) []traci.Result {
	t.Helper()
	results, err := c.Step(until)
	check(t, err)
	return results
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func refused(err error) bool { return errors.As(err, new(traci.Refusal)) }

func TestGoingOnMakesExactlyOneStep(t *testing.T) {
	c, clock := start(t, "--step-length", "1"), traci.Get(traci.Simulation, "", traci.Time)
	for want := range time.Duration(3) {
		replies, err := c.DoAndGoOn(clock)
		check(t, err)
		equal(t, "time", replies[0].Value.Duration(), want*time.Second)
		if _, err := c.Do(clock); err == nil {
			t.Error("a question was taken in mid-step")
		}
		if want < 2 { // the last is left for Close
			step(t, c, 0)
		}
	}
}

func TestClock(t *testing.T) {
	c := start(t, "--begin", "0.3", "--step-length", "0.1", "--end", "53")
	if v := c.Version(); v.API < 18 || !strings.Contains(v.Software, "SUMO") {
		t.Errorf("version %+v", v)
	}
	now := func() time.Duration { return get(t, c, traci.Simulation, "", traci.Time).Duration() }
	equal(t, "begin", now(), 300*time.Millisecond)
	equal(t, "end", get(t, c, traci.Simulation, "", traci.End).Duration(), 53*time.Second)
	step(t, c, 0)
	equal(t, "one step", now(), 400*time.Millisecond)
	step(t, c, 650*time.Millisecond)
	equal(t, "between steps", now(), 700*time.Millisecond)

	check(t, c.Send(traci.Subscribe(traci.Simulation, "", traci.Time)))
	check(t, c.Load(append([]string{"--begin", "0.3"}, road...)...))
	equal(t, "after Load", now(), 300*time.Millisecond)
	equal(t, "subscriptions after Load", len(step(t, c, 0)), 0)
}

func TestSubscriptions(t *testing.T) {
	c := start(t)
	step(t, c, 0)
	equal(t, "ids", get(t, c, traci.Vehicle, "", traci.IDs).Strings(), []string{"car", "救急車"})
	replies, err := c.Do(
		traci.Subscribe(traci.Vehicle, "救急車", traci.Position, traci.Angle, traci.Type),
		traci.Subscribe(traci.Vehicle, "nobody", traci.Speed),
		traci.Subscribe(traci.Vehicle, "car", traci.Speed, 0xfe),
		traci.SubscribeAround(traci.Vehicle, "car", traci.Person, 500, traci.Speed, traci.Ride))
	check(t, err)
	equal(t, "position", replies[0].Results[0].Value(traci.Position).Point(), traci.Point{X: 100, Y: -4.8})
	if !refused(replies[1].Err) || !refused(replies[2].Err) {
		t.Errorf("unknown id and variable: %v, %v", replies[1].Err, replies[2].Err)
	}

	results := step(t, c, 0)
	if len(results) != 2 {
		t.Fatalf("got %+v", results)
	}
	own, near := results[0], results[1]
	equal(t, "own", fmt.Sprint(own.Domain == traci.Vehicle, own.ID, own.Value(traci.Angle).Float(), own.Value(traci.Type).Text()), "true救急車90steady")
	equal(t, "around", []any{near.Domain, near.ID, near.Around, near.AroundID}, []any{traci.Person, "walker", traci.Vehicle, "car"})
	if !(near.Value(traci.Speed).Float() > 0) || near.Value(traci.Angle) != (traci.Value{}) {
		t.Errorf("variables of %+v", near)
	}
	check(t, c.Send(traci.Subscribe(traci.Vehicle, "救急車")))
	equal(t, "after unsubscribing", len(step(t, c, 0)), 1)
	equal(t, "after arrival", len(step(t, c, 10*time.Minute)), 0)
}

func TestDriving(t *testing.T) {
	c := start(t)
	step(t, c, 0)
	speed := func() float64 { return get(t, c, traci.Vehicle, "car", traci.Speed).Float() }
	check(t, c.Send(traci.SetSpeed("car", 8), traci.ChangeLane("car", 1, time.Minute), traci.Reroute("car")))
	step(t, c, 4*time.Second)
	equal(t, "held speed", speed(), 8)
	equal(t, "lane", get(t, c, traci.Vehicle, "car", traci.LaneIndex).Int(), 1)
	check(t, c.Send(traci.SetSpeed("car", -1), traci.SlowDown("car", 2, 3*time.Second)))
	step(t, c, 6*time.Second)
	if v := speed(); v <= 2 || v >= 8 {
		t.Errorf("while slowing down: %v m/s", v)
	}
	step(t, c, 15*time.Second)
	equal(t, "released", speed(), 10)
	if v := get(t, c, traci.Vehicle, "later", traci.Position).Point(); !math.IsNaN(v.X) {
		t.Errorf("a vehicle that has not departed is at %v", v)
	}
	if err := c.Send(traci.Set(traci.Vehicle, "car", traci.Speed, float32(1))); err == nil || refused(err) {
		t.Errorf("a float32 gave %v", err)
	}
}

func TestLongCommands(t *testing.T) {
	c := start(t)
	for _, n := range []int{3, 200, 255, 256, 300} {
		shape := make([]traci.Point, n)
		for i := range shape {
			shape[i] = traci.Point{X: float64(i), Y: float64(i % 7)}
		}
		check(t, c.Send(traci.Set(traci.Polygon, "house", traci.Shape, shape)))
		equal(t, "shape", get(t, c, traci.Polygon, "house", traci.Shape).Points(), shape)
	}
}

func TestWhatWouldEndSUMOIsRefused(t *testing.T) {
	long := strings.Repeat("長", 100)
	routes := filepath.Join(t.TempDir(), "long.rou.xml")
	check(t, os.WriteFile(routes, []byte(`<routes><trip id="`+long+`" depart="0" from="in" to="out"/></routes>`), 0o666))
	c := start(t, "-r", routes)
	step(t, c, 0)
	for _, n := range []int{1, 160, 161, 240, 5000} {
		id := strings.Repeat("x", n)
		replies, err := c.Do(traci.Get(traci.Vehicle, id, traci.Speed), traci.SetSpeed(id, 1), traci.Subscribe(traci.Vehicle, id, traci.Speed))
		check(t, err)
		if slices.ContainsFunc(replies, func(r traci.Reply) bool { return !refused(r.Err) }) {
			t.Errorf("an unknown id of %d bytes gave %v", n, replies)
		}
	}
	equal(t, "a known long id", get(t, c, traci.Vehicle, long, traci.RoadID).Text(), "in")

	if err := c.SetLights("light", "r"); err == nil {
		t.Error("too few signals were accepted")
	}
	check(t, c.SetLights("light", "ry"))
	equal(t, "signals", get(t, c, traci.TrafficLight, "light", traci.LightState).Text(), "ry")
}

func TestCompound(t *testing.T) {
	c := start(t)
	step(t, c, 0)
	const leader = 0x68
	v, err := c.Get(traci.Vehicle, "car", leader, 500.0)
	check(t, err)
	if items := v.Items(); len(items) != 2 || items[0].Text() != "救急車" || items[1].Float() != 100-5-10-2.5 {
		t.Errorf("got %v", items)
	}
}

func TestFailureCarriesSUMOsWords(t *testing.T) {
	sumo := testenv.Program(t, "sumo")
	for words, options := range map[string][]string{
		"no-such-option":  {"--no-such-option"},
		"nowhere.net.xml": {"-n", "nowhere.net.xml"},
	} {
		if _, err := traci.Start(t.Context(), sumo, options...); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q in it", err, words)
		}
	}
	c := start(t)
	if err := c.Send(traci.Set(traci.TrafficLight, "light", traci.LightState, "r")); err == nil || !strings.Contains(err.Error(), "phase size") {
		t.Errorf("got %v", err)
	}
}

func TestTwoClientsShareOneSUMO(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	address := listener.Addr().String()
	_, port, _ := net.SplitHostPort(address)
	listener.Close()
	sumo := exec.CommandContext(t.Context(), testenv.Program(t, "sumo"), append([]string{"--remote-port", port, "--num-clients", "2"}, road...)...)
	check(t, sumo.Start())
	done := make(chan error, 2)
	for order := range 2 {
		go func() {
			c, err := traci.Dial(t.Context(), address, time.Minute)
			if err != nil {
				done <- err
				return
			}
			err = c.SetOrder(order + 1)
			for range 3 {
				_, failed := c.Step(0)
				err = errors.Join(err, failed)
			}
			if now, _ := c.Get(traci.Simulation, "", traci.Time); now.Duration() != 3*time.Second {
				err = errors.Join(err, fmt.Errorf("client %d is at %v", order, now.Duration()))
			}
			done <- errors.Join(err, c.Close())
		}()
	}
	check(t, errors.Join(<-done, <-done))
	check(t, sumo.Wait())
}

// No installed SUMO has these versions, so a fake gives them.
func TestOtherVersions(t *testing.T) {
	for api, want := range map[byte]string{17: "or later is needed", 18: "", 22: "", 23: "going on"} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		check(t, err)
		go func() {
			defer listener.Close()
			if conn, err := listener.Accept(); err == nil {
				defer conn.Close()
				_, _ = conn.Read(make([]byte, 6))
				_, _ = conn.Write([]byte{0, 0, 0, 22, 7, 0, 0, 0, 0, 0, 0, 11, 0, 0, 0, 0, api, 0, 0, 0, 1, 'S'})
			}
		}()
		var got string
		if c, err := traci.Dial(t.Context(), listener.Addr().String(), time.Minute); err != nil {
			got = err.Error()
		} else {
			got = c.Version().Warning()
			c.Close()
		}
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("API %d: got %q, want %q", api, got, want)
		}
	}
}
