package control

import (
	"math"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

const ms = time.Millisecond

// rig is a node whose motion, channel and neighbours follow a script.
type rig struct {
	now, poll sim.Time
	key       sim.Key
	motion    func(seconds float64) Motion
	busy      float64
	// Every 100 ms it hears these neighbours, all at one offset from it, whose sequence numbers have risen by stride.
	neighbours, stride, sequence uint32
	neighboursAt                 sim.Point

	period Period
	power  Power
	powers []sim.DBm
}

func newRig(period PeriodModel, power PowerModel) *rig {
	r := &rig{now: time.Minute, poll: time.Minute + 30*ms, stride: 1, motion: standing(Motion{})}
	r.period, r.power = period.NewPeriod(r), power.NewPower(r)
	Pair(r.period, r.power)
	return r
}

func periodRig(period PeriodModel) *rig { return newRig(period, fixedPower{}) }

func standing(m Motion) func(float64) Motion { return func(float64) Motion { return m } }

func cruising(speed float64) func(float64) Motion {
	return func(t float64) Motion { return Motion{Pos: sim.Point{Y: speed * t}, Speed: speed} }
}

func (r *rig) Now() sim.Time      { return r.now }
func (r *rig) Motion() Motion     { return r.motion((r.now - time.Minute).Seconds()) }
func (r *rig) BusyRatio() float64 { return r.busy }
func (r *rig) Airtime() sim.Time  { return 600 * time.Microsecond }
func (r *rig) Key() sim.Key       { return r.key }

// run goes on for a multiple of 100 ms, and returns the times of the beacons from its start.
func (r *rig) run(length sim.Time) (sent []sim.Time) {
	r.powers = nil
	for start := r.now; r.now < start+length; {
		sample := r.now + SampleEvery
		for r.poll < sample {
			r.now = r.poll
			send, wait := r.period.Poll()
			if wait <= 0 || r.period.Period() <= 0 {
				panic("the wait and the period must be positive")
			}
			r.poll += wait
			if send {
				sent, r.powers = append(sent, r.now-start), append(r.powers, r.power.Next())
			}
		}
		r.now, r.sequence = sample, r.sequence+r.stride
		for _, c := range []any{r.period, r.power} {
			if h, ok := c.(Hearer); ok {
				for n := range r.neighbours {
					h.Heard(mac.Address(n+1), &Beacon{Sequence: r.sequence, Motion: Motion{Pos: r.Motion().Pos.Add(r.neighboursAt)}})
				}
			}
			if s, ok := c.(Sampler); ok && s.Sample() {
				r.poll = r.now
			}
		}
	}
	return sent
}

func gaps(times []sim.Time) (between []sim.Time) {
	for i := 1; i < len(times); i++ {
		between = append(between, times[i]-times[i-1])
	}
	return between
}

// meanGap is in milliseconds.
func meanGap(times []sim.Time) float64 {
	return float64(times[len(times)-1]-times[0]) / float64(len(times)-1) / float64(ms)
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}
