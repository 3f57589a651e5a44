package bridge_test

import (
	"fmt"
	"testing"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/results"
)

// Without radio.exact the radio answers for busy-coll, and keeps dtdma's calendar. Under a disk the link budgets
// are exact anyway, so nothing may change. The traffic mixes fast enough to renumber the nodes several times.
func TestWhatTheRadioDoesForAMACChangesNoResult(t *testing.T) {
	for _, sets := range [][]string{
		{"mac=busy-coll", "beacon.period=asv3"},
		{"mac={model: busy-coll, cw: 3, tone_dbm: 10}"},
		{"mac=dtdma", "beacon.period=trc"},
		{"mac=dtdma", "beacon.period={model: trc, retry_frames: 4}"},
		{"mac={model: dtdma, frame: 30ms}"},
	} {
		var tables [2]string
		for i, exact := range []bool{true, false} {
			r := run(t, emptyScenario(t), append(sets, "duration=4s", "mobility={model: highway, vehicles: 300, length_m: 800, speed_kmh: 180}",
				fmt.Sprintf("radio={propagation: {model: disk, range_m: 100}, reception: collision, exact: %v}", exact), "results.range_m=100")...)
			if pdr := r.Summary.Metrics["pdr"]; pdr < 0.2 || pdr > 0.999 {
				t.Errorf("%v: delivery is %v, so the MAC has nothing to do", sets, pdr)
			}
			for _, table := range r.Tables {
				tables[i] += fmt.Sprint(*table)
			}
		}
		if tables[0] != tables[1] {
			t.Errorf("%v: the tables differ from those with radio.exact", sets)
		}
	}
}

// Among buildings, helpers begin the budgets of tones and of D-TDMA's packets before they are needed.
func TestBudgetsAheadServeTheReservationMACs(t *testing.T) {
	testenv.Program(t, "sumo")
	for _, mac := range []string{"busy-coll", "dtdma"} {
		load := func(exact bool, threads int) *results.Run {
			s, err := bridge.Load(emptyScenario(t), "duration=2s", "mac="+mac, "mobility={model: sumo-grid, size_m: 600, vehicles: 700}", "results.range_m=200",
				fmt.Sprintf("radio={frequency_mhz: 800, rate_mbps: 12, propagation: star, exact: %v}", exact))
			if err != nil {
				t.Fatal(err)
			}
			r, err := s.Run(t.Context(), bridge.Options{Threads: threads})
			if err != nil {
				t.Fatal(err)
			}
			return r
		}
		one, three := load(false, 1), load(false, 3)
		if fmt.Sprint(*one.Table("pdr")) != fmt.Sprint(*three.Table("pdr")) {
			t.Errorf("%s: three threads give another delivery than one", mac)
		}
		near(t, mac+"'s delivery", one.Summary.Metrics["pdr"], load(true, 2).Summary.Metrics["pdr"], 0.01)
	}
}
