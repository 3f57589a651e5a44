package control_test

import (
	"math"
	"testing"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// levelNoter sends at 10 dBm, and notes the level of the last beacon that any node received.
type levelNoter struct{}

var notedLevel sim.DBm

func init() {
	if err := bridge.Register(sim.Model[control.PowerModel]{Name: "level-noter", Defaults: levelNoter{}}); err != nil {
		panic(err)
	}
}

func (n levelNoter) NewPower(control.Node) control.Power { return n }
func (levelNoter) Next() sim.DBm                         { return 10 }

func (levelNoter) HeardAt(_ mac.Address, _ *control.Beacon, s phy.Signal) {
	notedLevel = sim.FromMilliwatts(float64(s.Milliwatts))
}

func TestAControllerSeesSignalLevels(t *testing.T) {
	huddle(t, 2, "duration=1s", "equipped=0", "groups=[{at: [{x_m: 0}, {x_m: 100}]}]", "beacon.power=level-noter",
		"radio.propagation={model: log-distance, exponent: 2, loss_at_1m_db: 40}")
	if math.Abs(float64(notedLevel)-(10-40-40)) > 0.05 {
		t.Errorf("it saw %v dBm, want -70", notedLevel)
	}
}
