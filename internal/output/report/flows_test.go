package report

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/output/flows"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestManyFlowsAreDrawnAsADistribution(t *testing.T) {
	var meter flows.Meter
	for i := range 1000 {
		for _, protocol := range []string{flows.TCP, flows.TCPAck} {
			delay := sim.Time(1000-i) * time.Millisecond
			if protocol == flows.TCPAck {
				delay = time.Hour
			}
			meter.Receive(meter.Send(flows.Key{Source: strconv.Itoa(i), Protocol: protocol}, 0), delay, 100, 1)
		}
	}
	run := new(results.Run)
	meter.Report(run)
	var titles []string
	for _, b := range Run(run).blocks {
		for _, f := range b.Figures {
			titles = append(titles, f.Title)
			if s := f.Series[0]; f.Title == "Delay over the flows" && (s.X[slices.Index(s.Y, 50)] != 500 || slices.Max(s.X) != 1000) {
				t.Errorf("the delays are %v at %v", s.X, s.Y)
			}
		}
	}
	if !slices.Equal(titles, []string{"Delivery over the flows", "Delay over the flows"}) {
		t.Errorf("the plots are %q", titles)
	}
}
