package stack_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/adapters/ns3"
	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// flood sends a DENM from the node at 0 to a circle, and returns who got it how often, and who sent it.
func flood(t *testing.T, centre, radius float64, xs []float64, set ...string) (got map[string]int, frames []sent) {
	t.Helper()
	got = map[string]int{}
	startProbe = func(n app.Node) {
		n.Listen(its.PortDENM, func(r *app.Reception) {
			got[n.ID()]++
			if r.Sender != "0" || r.Payload.(*its.DENM).Cause != 94 {
				t.Errorf("%s got %+v from %s", n.ID(), r.Payload, r.Sender)
			}
		})
		if n.ID() == "0" {
			n.After(2*time.Second, func() {
				n.GeoBroadcast(its.Area{Position: n.Locate(sim.Point{X: centre}), A: radius}, &its.DENM{Cause: 94})
			})
		}
	}
	_, frames = listenTo(t, "highway", inRow(xs, set...)...)
	return got, carrying[*its.DENM](frames)
}

func senders(frames []sent) (ids []string) {
	for _, f := range frames {
		ids = append(ids, f.sender)
	}
	return ids
}

func TestAGeoBroadcastCrossesEveryMACOnce(t *testing.T) {
	for _, set := range []string{"mac=csma", "beacon.message=none", "beacon.enabled=false", "mac=dtdma", "mac=busy-coll", "mac=lte-v2x", "mac=nr-v2x", "network=ns3"} {
		t.Run(set, func(t *testing.T) {
			set := []string{set}
			if strings.HasSuffix(set[0], "v2x") { // which would reach farther
				set = append(set, "radio.propagation={model: disk, range_m: 350}")
			}
			if set[0] == "network=ns3" {
				if _, err := ns3.Find(t.Context()); err != nil {
					testenv.Missing(t, "libns3-dev")
				}
			}
			got, frames := flood(t, 0, 1000, []float64{0, 300, 600, 900, 1200}, set...)
			if want := map[string]int{"300": 1, "600": 1, "900": 1}; !maps.Equal(got, want) {
				t.Errorf("delivered %v, want %v", got, want)
			}
			if want := []string{"0", "300", "600", "900"}; !slices.Equal(senders(frames), want) {
				t.Errorf("sent by %v, want %v", senders(frames), want)
			}
		})
	}
}

func TestTheFarthestNeighbourForwardsAfterTheStandardsTime(t *testing.T) {
	for _, beacons := range []string{"beacon.message=cam", "beacon.enabled=false"} { // GeoNetworking then has its own
		_, frames := flood(t, 0, 1000, []float64{0, 100, 200, 300}, beacons, "its.hops=7")
		if !slices.Equal(senders(frames), []string{"0", "300"}) {
			t.Fatalf("sent by %v", senders(frames))
		}
		// 100 ms - 99 ms * 300 m / 1000 m, after a frame of 0.2 ms.
		if wait := (frames[1].start - frames[0].start).Seconds(); math.Abs(wait-0.0705) > 0.0003 || frames[1].Hops != 6 || frames[1].MaxHops != 7 {
			t.Errorf("forwarded after %v s with %d of %d hops", wait, frames[1].Hops, frames[1].MaxHops)
		}
	}
}

func TestHopLimitAndAreasElsewhere(t *testing.T) {
	row := []float64{-300, 0, 300, 600, 900, 1200}
	if got, _ := flood(t, 0, 2000, row, "its.hops=2"); !maps.Equal(got, map[string]int{"-300": 1, "300": 1, "600": 1}) {
		t.Errorf("two hops reached %v", got)
	}
	got, frames := flood(t, 900, 100, row)
	if !maps.Equal(got, map[string]int{"900": 1}) || !slices.Equal(senders(frames), []string{"0", "300", "600", "900"}) {
		t.Errorf("a far area: delivered %v, sent by %v", got, senders(frames))
	}
}

// The nodes at 300 and 301 m hand the packet to their MACs within one frame's time, so both send it.
func TestTwinForwardersEndOnlyAStandardFlood(t *testing.T) {
	row := []float64{0, 300, 301, 600, 900}
	if got, frames := flood(t, 0, 1000, row, "its.forwarding=standard"); got["900"] != 0 || frames[1].mac.Class != mac.Background {
		t.Errorf("standard: delivered %v, in class %s", got, frames[1].mac.Class)
	}
	if got, frames := flood(t, 0, 1000, row); got["900"] != 1 || frames[1].mac.Class != mac.Voice {
		t.Errorf("robust: delivered %v, in class %s", got, frames[1].mac.Class)
	}
}

func TestNoNodeOfABusyRoadSendsAPacketTwice(t *testing.T) {
	run, frames := listenTo(t, "warning", "duration=4s", "apps.0.random_every=1m", "its.signed=true")
	seen := map[string]bool{}
	for _, f := range carrying[*its.DENM](frames) {
		key := fmt.Sprint(f.sender, f.Source.Address, f.Sequence)
		if seen[key] || f.Signature != its.Certificate {
			t.Errorf("%s is sent twice, or without a certificate", key)
		}
		seen[key] = true
	}
	if m := run.Summary.Metrics; len(seen) < 300 || m["denm_reach"] < 0.9 {
		t.Errorf("%d packets reached %v of their areas", len(seen), m["denm_reach"])
	}
}

func TestADENMIsRepeatedUpdatedCancelledAndExpires(t *testing.T) {
	var got []string
	startProbe = func(n app.Node) {
		n.Listen(its.PortDENM, func(r *app.Reception) {
			m := r.Payload.(*its.DENM)
			got = append(got, fmt.Sprintf("%.1f s: %s has event %d, cause %d, end %d", n.Now().Seconds(), n.ID(), m.Sequence, m.Cause, m.Termination))
			if m.Sequence == 4 && m.Termination == 0 {
				n.After(200*time.Millisecond, func() {
					n.Broadcast(its.PortDENM, 0, its.DENM{Origin: m.Origin, Sequence: 4, Termination: its.Negation})
				})
			}
		})
		at := func(seconds float64, m its.DENM) {
			n.After(sim.Seconds(seconds), func() { n.Broadcast(its.PortDENM, 0, m) })
		}
		if n.ID() == "0" {
			at(0.5, its.DENM{Sequence: 1, Cause: 1, Interval: 0.2})
			at(1.0, its.DENM{Sequence: 1, Cause: 2, Interval: 0.2})
			at(1.5, its.DENM{Sequence: 1, Termination: its.Cancellation})
			at(1.7, its.DENM{Sequence: 1, Cause: 9, Detected: n.ITSTime() + 600, Reference: n.ITSTime() + 600}) // an older version
			at(2.0, its.DENM{Sequence: 2, Cause: 3, Interval: 0.3, Validity: 1})
			at(2.1, its.DENM{Sequence: 3, Cause: 4, Detected: n.ITSTime(), Validity: 1}) // expired
			at(2.2, its.DENM{Sequence: 9, Termination: its.Cancellation})                // of no known event
			at(3.5, its.DENM{Sequence: 4, Cause: 5})
		}
	}
	run, frames := listenTo(t, "highway", inRow([]float64{0, 100}, "its.hops=1")...)
	if want := []string{
		"0.5 s: 100 has event 1, cause 1, end 0", "1.0 s: 100 has event 1, cause 2, end 0", "1.5 s: 100 has event 1, cause 0, end 1",
		"2.0 s: 100 has event 2, cause 3, end 0", "3.5 s: 100 has event 4, cause 5, end 0", "3.7 s: 0 has event 4, cause 0, end 2",
	}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	times := map[uint16]string{}
	for _, f := range carrying[*its.DENM](frames) {
		times[f.value.(*its.DENM).Sequence] += fmt.Sprintf("%.1f ", f.start.Seconds())
	}
	if times[1] != "0.5 0.7 0.9 1.0 1.2 1.4 1.5 1.7 " || times[2] != "2.0 2.3 2.6 2.9 " {
		t.Errorf("sent at %v", times)
	}
	if m := run.Summary.Metrics; m["denm_events"] != 3 || m["denm_reach"] != 2.0/3 || m["denm_delay_median_ms"] > 1 {
		t.Errorf("of three events in time to count, one had expired, but the results are %v", m)
	}
}

func TestTheGatekeeperPacesAllTrafficByClass(t *testing.T) {
	startProbe = func(n app.Node) {
		n.After(time.Second, func() {
			for _, class := range []mac.Class{mac.Background, mac.Background, mac.Background, mac.Video, mac.Voice} {
				m := n.Message(100, nil)
				m.Class = class
				n.Send(m)
			}
		})
	}
	run, frames := listenTo(t, "highway", inRow([]float64{0}, "its={gatekeeper: {model: fixed, every: 70ms}, gate_queue: 2}", "duration=2s")...)
	var order []mac.Class
	for i, f := range frames {
		if i > 0 && f.mac.Created-frames[i-1].mac.Created < 70*time.Millisecond {
			t.Errorf("packets at %v and %v", frames[i-1].mac.Created, f.mac.Created)
		}
		if !f.mac.Beacon {
			order = append(order, f.mac.Class)
		}
	}
	if !slices.Equal(order, []mac.Class{mac.Voice, mac.Video, mac.Background, mac.Background}) || run.Table("gatekeeper").Numbers("dropped")[3] != 1 {
		t.Errorf("sent %v, with %v", order, run.Table("gatekeeper").Rows)
	}
}

// n saturated stations in range of each other settle at a share of 0.68β / (α + nβ) each.
func TestTheAdaptiveGatekeeperSettlesAtItsClosedForm(t *testing.T) {
	startProbe = func(n app.Node) { n.Every(20*time.Millisecond, func() { n.Broadcast(1, 1200, nil) }) }
	xs := make([]float64, 30)
	for i := range xs {
		xs[i] = float64(i)
	}
	_, frames := listenTo(t, "highway", inRow(xs, "its.gatekeeper=dcc-adaptive", "duration=30s")...)
	var airtime sim.Time
	for _, f := range frames {
		if f.start >= 20*time.Second && f.start < 30*time.Second {
			airtime += f.mac.Rate.Airtime(f.mac.Bytes + 36)
		}
	}
	if got, want := airtime.Seconds()/10/30, 0.68*0.0012/(0.016+30*0.0012); math.Abs(got/want-1) > 0.05 {
		t.Errorf("each node sends for %.4f of the time, want %.4f", got, want)
	}
}
