package control

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestCycleStartsAnywhereAndKeepsItsOrder(t *testing.T) {
	starts := map[sim.DBm]int{}
	for node := range 300 {
		p := cycle{Levels: []sim.DBm{0, 1, 2}}.NewPower(&rig{key: sim.Key(node)})
		first := p.Next()
		starts[first]++
		for i := 1; i < 7; i++ {
			near(t, "level", float64(p.Next()), float64((int(first)+i)%3), 0)
		}
	}
	for level := range 3 {
		near(t, "starts", float64(starts[sim.DBm(level)]), 100, 30)
	}
}

func TestASV3Table(t *testing.T) {
	for kmh, want := range map[float64]float64{
		0: 1200, 9.9: 1200, 10: 600, 19.9: 600, 20: 300, 39.9: 300, 40: 200,
		59.9: 200, 60: 150, 79.9: 150, 80: 120, 99.9: 120, 100: 100, 200: 100,
	} {
		r := periodRig(asv3{})
		r.motion = cruising(kmh / 3.6)
		near(t, fmt.Sprint(kmh, " km/h"), meanGap(r.run(5*time.Second)), want, 0)
	}
}

func TestSDRPRanges(t *testing.T) {
	for kmh, longest := range map[float64]float64{29.9: 2000, 30: 1000} {
		r := periodRig(sdrpModel.Defaults)
		r.motion = cruising(kmh / 3.6)
		sent := r.run(time.Hour)
		near(t, "mean", meanGap(sent), 0.75*longest, 0.01*longest)
		near(t, "shortest", float64(slices.Min(gaps(sent))/ms), longest/2+2, 2)
		near(t, "longest", float64(slices.Max(gaps(sent))/ms), longest-2, 2)
	}
}

func TestRMDPFollowsEquation1(t *testing.T) {
	for neighbours, want := range map[uint32]float64{0: 140, 1: 140 / (1 - 0.06*10)} {
		r := periodRig(rmdpModel.Defaults)
		r.neighbours = neighbours
		r.run(40 * time.Second)
		near(t, "interval", meanGap(r.run(30*time.Second)), want, 2)
	}
}

func TestRMDPFallsSilentUntilTheWindowHasPassed(t *testing.T) {
	m := rmdpModel.Defaults.(rmdp)
	m.Gamma = "count"
	r := periodRig(m)
	r.neighbours = 17
	r.run(100 * ms)
	r.neighbours = 0
	sent := r.run(40 * time.Second)
	near(t, "seconds of silence", sent[0].Seconds(), 30, 0.2)
	near(t, "interval afterwards", meanGap(sent), 140, 0)
}

func TestCRCPDoublesOnlyUnderBothLossAndLoad(t *testing.T) {
	for name, c := range map[string]struct {
		stride         uint32
		busy, distance float64
		want           sim.Time
	}{
		"both":            {2, 0.5, 50, 8 * time.Second},
		"loss alone":      {2, 0.2, 50, 500 * ms},
		"load alone":      {1, 0.5, 50, 500 * ms},
		"loss from afar":  {2, 0.5, 150, 500 * ms},
		"copies, no loss": {0, 0.5, 50, 500 * ms},
	} {
		r := periodRig(crcpModel.Defaults)
		r.neighbours, r.stride, r.busy, r.neighboursAt.X = 3, c.stride, c.busy, c.distance
		r.run(20 * time.Second)
		if r.period.Period() != c.want {
			t.Errorf("%s: interval %v, want %v", name, r.period.Period(), c.want)
		}
	}

	r := periodRig(crcpModel.Defaults)
	r.neighbours, r.stride, r.busy = 3, 2, 0.5
	rising := gaps(r.run(7600 * ms))
	r.busy = 0
	if got := fmt.Sprint(rising, gaps(r.run(37*time.Second))); got != "[500ms 1s 2s 4s] [7s 6s 5s 4s 3s 2s 1s 500ms 500ms]" {
		t.Errorf("intervals %s", got)
	}
}

func TestNeighboursForgetThoseWhoLeft(t *testing.T) {
	r := &rig{motion: standing(Motion{})}
	n := newNeighbours(r, 100, time.Second)
	for i := range 1000 {
		r.now += 100 * ms
		n.Heard(mac.Address(i), &Beacon{})
	}
	if len(n.last) > 25 {
		t.Errorf("it still holds %d senders", len(n.last))
	}
}
