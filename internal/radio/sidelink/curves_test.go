package sidelink

import (
	"math"
	"testing"
)

func TestAMeasuredTableIsLevelledWhereItRises(t *testing.T) {
	e := errorsKeys{Levels: []float64{0, 20, 40, 60}, Errors: []float64{1, 0.01, 0.03, 0}}
	if err := e.Check(); err != nil {
		t.Fatal(err)
	}
	c, lost := tabulate(e.own(), 0), 0.0
	for _, needed := range c {
		lost += oneIf(float64(needed) > linear(30)) / float64(len(c))
	}
	if math.Abs(lost-0.02) > 0.001 || math.Abs(10*math.Log10(float64(c.most()))-60) > 0.1 {
		t.Errorf("%v lost at 30 dB, and none from an SINR of %v", lost, c.most())
	}
}
