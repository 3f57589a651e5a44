package bridge_test

import (
	"fmt"
	"testing"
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
