package control

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	_ "github.com/v2xbridge/v2xbridge/internal/testenv/seeded"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestCAMTriggers(t *testing.T) {
	for name, c := range map[string]struct {
		motion func(float64) Motion
		want   float64
	}{
		"standing":          {cruising(0), 1000},
		"4 m at 12 m/s":     {cruising(12), 400},
		"4 m at 45 m/s":     {cruising(45), 100},
		"turning via north": {func(t float64) Motion { return Motion{Heading: math.Mod(340+15*t, 360)} }, 300},
		"speeding up":       {func(t float64) Motion { return Motion{Speed: 3 * t} }, 200},
	} {
		r := periodRig(camModel.Defaults)
		r.motion = c.motion
		near(t, name, meanGap(r.run(10*time.Second)), c.want, 0)
	}
}

func TestCAMKeepsATriggeredPaceThreeTimes(t *testing.T) {
	r := periodRig(camModel.Defaults)
	r.motion = func(t float64) Motion { return cruising(25)(min(t, 0.23)) }
	if got := fmt.Sprint(gaps(r.run(3 * time.Second))); got != "[200ms 200ms 200ms 200ms 1s 1s]" {
		t.Errorf("gaps %s", got)
	}
}

func TestCAMObeysDCC(t *testing.T) {
	m := camModel.Defaults.(cam)
	m.DCC = reactiveModel.Defaults
	r := periodRig(m)
	r.motion, r.busy = cruising(45), 0.55
	r.run(time.Second)
	near(t, "gap", meanGap(r.run(5*time.Second)), 500, 0)
}

func TestReactiveDCCTables(t *testing.T) {
	for table, rows := range map[string]map[float64]float64{
		"a1": {0.29: 100, 0.30: 200, 0.39: 200, 0.40: 400, 0.50: 500, 0.59: 500, 0.60: 1000},
		"a2": {0.29: 50, 0.30: 100, 0.40: 200, 0.50: 250, 0.64: 250, 0.65: 1000},
	} {
		for busy, want := range rows {
			r := periodRig(reactive{Table: table})
			r.busy = busy
			r.run(time.Second)
			near(t, fmt.Sprint(table, " at ", busy), meanGap(r.run(5*time.Second)), want, 0)
		}
	}
}

func TestReactiveDCCMovesOneStateAtATime(t *testing.T) {
	r := periodRig(reactiveModel.Defaults)
	var periods []sim.Time
	for _, r.busy = range []float64{1, 1, 1, 1, 1, 0, 0, 0, 0, 0} {
		r.run(100 * ms)
		periods = append(periods, r.period.Period())
	}
	if got := fmt.Sprint(periods); got != "[200ms 400ms 500ms 1s 1s 500ms 400ms 200ms 100ms 100ms]" {
		t.Errorf("periods %s", got)
	}
}

// Under a steady load C, the share settles at β·(0.68 − C)/α, within its bounds.
func TestAdaptiveDCCFixedPoints(t *testing.T) {
	for busy, want := range map[float64]float64{0: 25, 0.5: 0.6 / 0.0135, 0.6: 0.6 / 0.006, 0.9: 1000} {
		r := periodRig(adaptiveModel.Defaults)
		r.busy = busy
		r.run(3 * time.Minute)
		near(t, fmt.Sprint("gap at ", busy), meanGap(r.run(10*time.Second)), want, 0.01)
	}
}

func TestAdaptiveDCCRescalesTheWait(t *testing.T) {
	m := adaptiveModel.Defaults.(adaptive)
	m.MinShare, m.MaxShare = 0.0006, 0.0014
	r := periodRig(m)
	// The beacon at 30 ms begins a wait of 600 ms. At 200 ms the share rises to its bound, so the other 430 ms shrink.
	near(t, "first gap", meanGap(r.run(600*ms)), 170+430*0.001/0.0014, 0.01)
}

func TestJ2945PeriodFollowsDensity(t *testing.T) {
	for _, c := range []struct {
		neighbours     uint32
		distance, want float64
	}{{10, 50, 100}, {25, 50, 100}, {75, 50, 300}, {150, 100, 600}, {200, 50, 600}, {200, 101, 100}} {
		r := periodRig(j2945PeriodModel.Defaults)
		r.neighbours, r.neighboursAt.X = c.neighbours, c.distance
		r.run(20 * time.Second)
		between := gaps(r.run(60 * time.Second))
		near(t, fmt.Sprint("shortest of ", c), slices.Min(between).Seconds()*1000, c.want-4.5, 0.51)
		near(t, fmt.Sprint("longest of ", c), slices.Max(between).Seconds()*1000, c.want+4.5, 0.51)
	}
}

// crowdedJ2945 has settled at 600 ms and 10 dBm.
func crowdedJ2945() *rig {
	r := newRig(j2945PeriodModel.Defaults, j2945PowerModel.Defaults)
	r.neighbours, r.busy = 200, 0.9
	r.run(20 * time.Second)
	return r
}

func TestJ2945BrakingGoesOutAtOnceAndAtFullPower(t *testing.T) {
	r := crowdedJ2945()
	r.motion = standing(Motion{Acceleration: -3.9})
	near(t, "gap under 0.4 g", meanGap(r.run(3*time.Second)), 600, 5)
	near(t, "power under 0.4 g", float64(slices.Max(r.powers)), 10, 0.01)

	r.motion = standing(Motion{Acceleration: -4})
	sent := r.run(2 * time.Second)
	near(t, "delay", sent[0].Seconds(), 0.05, 0.05)
	near(t, "gap", meanGap(sent), 100, 5)
	near(t, "power", float64(slices.Min(r.powers)), 20, 0)
}

func TestJ2945TrackingError(t *testing.T) {
	m := j2945PeriodModel.Defaults.(j2945Rate)
	for e, want := range map[float64]float64{0.19: 0, 0.3: 0.5276, 0.4: 0.9502, 0.5: 1} {
		near(t, "chance", m.chance(e), want, 1e-4)
	}

	r := crowdedJ2945()
	r.motion = func(t float64) Motion { return Motion{Pos: sim.Point{X: 6 * t}} } // 0.6 m a tick off its announced course
	r.run(time.Second)
	near(t, "gap while drifting", meanGap(r.run(5*time.Second)), 100, 0)
	near(t, "power while drifting", float64(slices.Min(r.powers)), 20, 0)

	r.motion = cruising(30)
	r.run(time.Second)
	r.run(5 * time.Second)
	if slices.Max(r.powers) > 10.01 {
		t.Errorf("powers on a steady course: %v", r.powers)
	}
}

func TestJ2945RepeatsWhatItGuessesWasLost(t *testing.T) {
	r := crowdedJ2945()
	r.stride = 2 // half of the beacons are lost, which counts as 30 %
	r.motion = func(t float64) Motion { return Motion{Pos: sim.Point{X: math.Floor(t / 2)}} }
	r.run(10 * time.Second)
	const jumps = 300
	r.run(jumps * 2 * time.Second)
	extras := len(slices.DeleteFunc(r.powers, func(p sim.DBm) bool { return p < 20 }))
	near(t, "extra beacons a jump", float64(extras)/jumps, 1+0.3+0.09+0.027, 0.15)
}

func TestJ2945Power(t *testing.T) {
	for busy, want := range map[float64]float64{0: 20, 0.5: 20, 0.65: 15, 0.8: 10, 1: 10} {
		r := newRig(fixedPeriodModel.Defaults, j2945PowerModel.Defaults)
		r.busy = busy
		r.run(3 * time.Second)
		near(t, "first", float64(r.powers[0]), 17.5, 0)
		near(t, fmt.Sprint("settled at ", busy), float64(r.powers[len(r.powers)-1]), want, 1e-3)
	}
}

// The rig panics at a wait or a period that is not positive.
func TestEveryControllerRecoversFromAnyHistory(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.SampledFrom(Periods()).Draw(t, "model")
		r := periodRig(m.Defaults)
		for range 8 {
			r.busy, r.neighbours = rapid.Float64Range(0, 1).Draw(t, "busy"), rapid.Uint32Range(0, 60).Draw(t, "neighbours")
			r.stride = rapid.Uint32().Draw(t, "stride")
			r.motion = standing(Motion{Speed: rapid.Float64Range(0, 60).Draw(t, "speed"), Acceleration: rapid.Float64Range(-9, 3).Draw(t, "acceleration")})
			r.run(sim.Time(rapid.IntRange(1, 30).Draw(t, "samples")) * SampleEvery)
		}
		r.busy, r.neighbours = 0, 0
		r.run(time.Minute)
		window := 5 * time.Second
		if v, ok := m.Defaults.(vam); ok { // its standard allows that long a silence
			window = 2*v.Longest + SampleEvery
		}
		if sent := r.run(window); len(sent) < 2 {
			t.Fatalf("%s sent %v on a quiet channel", m.Name, sent)
		}
	})
}

func TestContradictorySettingsNameTheirKey(t *testing.T) {
	for _, c := range []struct {
		key   string
		model interface{ Check() error }
	}{
		{"levels_dbm", cycle{}},
		{"longest", crcp{Shortest: 1}},
		{"dcc", cam{DCC: asv3{}}},
		{"states", reactive{States: []dccState{{0.1, ms}}}},
		{"states", reactive{States: []dccState{{0, ms}, {0, ms}}}},
		{"states", reactive{States: []dccState{{}}}},
		{"max_share", adaptive{MinShare: 1}},
		{"longest", adaptive{Shortest: 1}},
		{"max_error_m", j2945Rate{MinError: 1}},
		{"max_dbm", j2945Levels{Min: 1}},
		{"high_busy_ratio", j2945Levels{}},
	} {
		if err := c.model.Check(); err == nil || !strings.HasPrefix(err.Error(), c.key+": ") {
			t.Errorf("%+v: got the error %v", c.model, err)
		}
	}
}
