package adapters

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
	"github.com/v2xbridge/v2xbridge/sim"
)

// churn returns a trace of vehicles that enter a road one after another and leave it, up to 45 s.
func churn(t *testing.T, r *rand.Rand) string {
	text := "time,id,x,y\n"
	for v := range 12 {
		from, to, x, speed := r.IntN(30), 45-r.IntN(10), 300*r.Float64(), 10*r.Float64()-5
		if v == 0 {
			from, to = 0, 45
		}
		for s := from; s <= to; s++ {
			text += fmt.Sprintf("%d,v%d,%.2f,%d\n", s, v, x+speed*float64(s), v%3*4)
		}
	}
	return write(t, t.TempDir()+"/churn.csv", text)
}

// Whatever runs beside a program, the threads change nothing, and its flows are what its own sink and FlowMonitor saw.
func TestProgramHoldsForDrawnCombinations(t *testing.T) {
	choices := [][]string{
		{"mac=csma", "mac={model: csma, qos: true, queue_frames: 3}", "mac=dtdma", "mac=busy-coll", "mac=t109", "mac=lte-v2x", "mac=nr-v2x", "radio.standard=802.11bd"},
		{"", "beacon.enabled=true", "beacon={enabled: true, message: cam, period: cam}"},
		{"", "", "its.gatekeeper=dcc-adaptive"},
		{"", "", "apps=denm", "apps=cpm"},
		{"", "radio.preset=highway", "radio.fading=nakagami", "radio.obstacles=vehicles"},
		{"", "groups=[{name: a, share: 0.3, mac: lte-v2x}]", "groups=[{name: a, share: 0.3, radio: {channel: 172}}]", "groups=[{name: a, role: roadside, at: [{x_m: 100}]}]", "equipped=0.7"},
	}
	r := rand.New(rand.NewPCG(26, 1))
	for done := 0; done < *draws; {
		args := fmt.Sprintf("--nodes=12 --mode=%s --guestSpeed=%d", []string{"aodv", "olsr", "dsdv"}[r.IntN(3)], r.IntN(3))
		var sets []string
		for _, c := range choices {
			if set := c[r.IntN(len(c))]; set != "" {
				sets = append(sets, set)
			}
		}
		trace := churn(t, r)
		if _, err := scenario.Load(trace, sets...); errors.Is(err, sim.ErrInput) {
			continue
		}
		done++
		what := args + " " + strings.Join(sets, " ")
		p := tryProbe(t, trace, args, sets...)
		if p.err != nil {
			t.Errorf("%s: %v", what, p.err)
			continue
		}
		threaded, err := job.Run(t.Context(), loadProbe(t, trace, args, sets...), job.Options{NoFolder: true, Options: engine.Options{Threads: 3}})
		if err != nil {
			t.Fatal(what, err)
		}
		expect(t, what+": with three threads", threaded.Run, p.Run)
		var bytes, packets float64
		for i, kind := range p.rows("flows", "protocol") {
			if kind == "udp" {
				bytes, packets = bytes+p.Table("flows").Numbers("received_bytes")[i], packets+p.Table("flows").Numbers("received")[i]
			}
		}
		t.Log(what, packets)
		expect(t, what, []float64{bytes, packets, p.m["ended_s"]}, []float64{p.m["udp_bytes"], p.m["monitor_received"], 45})
	}
}
