package dot11

import (
	"math"
	"testing"

	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestAKeptBudgetEndsWithAChangeOfPowerOrPlace(t *testing.T) {
	b := newBench(t, nil, sim.Point{}, sim.Point{X: 50})
	receiver := b.radios[1].node
	expect := func(power sim.DBm) {
		t.Helper()
		for range 2 {
			f := b.send(b.Now(), 0, power)
			want := power - sim.DBm(cubic{}.Loss(propagation.Link{Distance: receiver.Pos(b.Now()).X}))
			b.RunUntil(b.Now() + 100*ms)
			if got := sim.FromMilliwatts(f.power[1]); math.Abs(float64(got-want)) > 0.03 {
				t.Errorf("at %v: %v dBm, want %v", f.start, got, want)
			}
		}
	}
	expect(20)
	receiver.State.Pos.X = 40 // without a mobility step, so only a budget that was kept is still that of 50 m
	b.world.Arrange(b.Now())
	receiver.State.Pos.X = 50
	expect(20)
	b.world.Arrange(b.Now())
	expect(10)
	receiver.State.Pos.X = 30
	b.arrange(b.Now())
	expect(10)
	receiver.Since, receiver.Velocity = b.Now(), sim.Point{X: 30}
	b.arrange(b.Now() + 1000*ms)
	expect(10)
}
