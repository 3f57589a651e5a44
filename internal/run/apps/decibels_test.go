package apps

import (
	"math"
	"testing"
)

func TestDecibelsOverTheWholeRangeOfFloat32(t *testing.T) {
	for bits := uint32(1); bits < math.Float32bits(math.MaxFloat32); bits += 4099 {
		ratio := math.Float32frombits(bits)
		if got, want := decibels(ratio), 10*math.Log10(float64(ratio)); !(math.Abs(got-want) < 1e-8) {
			t.Fatalf("%v is %v dB, want %v", ratio, got, want)
		}
	}
	if !math.IsNaN(decibels(0)) {
		t.Error("an unknown ratio has a value")
	}
}
