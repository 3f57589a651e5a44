package phy

import (
	"math"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

func TestAirtime(t *testing.T) {
	for _, c := range []struct {
		rate  Rate
		bytes int
		µs    sim.Time
	}{{6, 136, 232}, {6, 236, 360}, {6, 336, 496}, {6, 1036, 1432}, {3, 14, 88}, {4.5, 100, 224}, {12, 128, 128}, {27, 4095, 1256}} {
		if got := c.rate.Airtime(c.bytes); got != c.µs*time.Microsecond {
			t.Errorf("%d bytes at %v Mb/s: %v", c.bytes, c.rate, got)
		}
	}
}

func nistSuccess(rate Rate, sinr sim.DB, bits float64) float64 {
	return math.Pow(1-nist{}.Curve(rate).BitError(sinr.Linear()), bits)
}

// The values and the tolerance are those of ns-3's wifi-error-rate-models test.
func TestNISTGivesThePublishedSuccessRates(t *testing.T) {
	for rate, points := range map[Rate]map[sim.DB]float64{
		3: {3: 0.020, 4: 0.885}, 4.5: {6: 0.097, 7: 0.918}, 6: {6: 0.0174, 7: 0.881}, 9: {9.5: 0.623, 10.5: 0.985},
		12: {13: 0.495, 14: 0.974}, 18: {15.5: 0.012, 16.5: 0.818}, 24: {21: 0.649, 22: 0.983}, 27: {22: 0.410, 23: 0.958},
	} {
		for sinr, want := range points {
			if got := nistSuccess(rate, sinr, 16000); math.Abs(got-want) > 0.001 {
				t.Errorf("%v Mb/s at %v dB: %.4f, want %v", rate, sinr, got, want)
			}
		}
	}
}

func TestDefaultThresholdsAreWhereNISTLosesATenth(t *testing.T) {
	for _, rate := range Rates() {
		if got := nistSuccess(rate, defaultSINR[rate], 300*8); math.Abs(got-0.9) > 0.003 {
			t.Errorf("%v Mb/s: %.4f", rate, got)
		}
	}
}

func TestARatesOwnThresholdComesFirst(t *testing.T) {
	model := threshold{SINR: new(sim.DB(9)), Rates: []rateNeeds{{12, new(sim.DB(14)), new(sim.DBm(-77))}}}
	at := sim.DB(10).Linear()
	if slow, fast := model.Curve(6), model.Curve(12); slow.FrameError(at) != 0 || slow.Sensitivity != nil || fast.FrameError(at) != 1 || *fast.Sensitivity != -77 {
		t.Error("the levels are mixed up")
	}
}

func TestTableInterpolatesOverEbN0(t *testing.T) {
	loss := tableModel.Defaults.Curve(6).FrameError
	for ebn0, want := range map[sim.DB]float64{0: 1, 7.5: 0.7, 10: 0.4, 15: 0.015, 50: 0.001} {
		if got := loss(ebn0.Linear() * 6 / 10); math.Abs(got-want) > 1e-9 {
			t.Errorf("%v dB: %v", ebn0, got)
		}
	}
}

func TestAMeasuredTableIsLevelledWhereItRises(t *testing.T) {
	measured := table{Axis: "sinr", Levels: []float64{0, 4, 8, 10, 12, 14}, Errors: []float64{1, 0.5, 0.02, 0, 0.0003, 0}}
	if err := measured.Check(); err != nil {
		t.Fatal(err)
	}
	for db, want := range map[sim.DB]float64{4: 0.5, 8: 0.02, 10: 0.00015, 12: 0.00015, 14: 0} {
		if got := measured.Curve(6).FrameError(db.Linear()); math.Abs(got-want) > 1e-9 {
			t.Errorf("%v dB: %v, want %v", db, got, want)
		}
	}
}
