package sidelink

import (
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Steps of 0.005 dB are finer than the rounding of 0.02 dB, so only exact figures tell them all apart.
func TestExactSensingIsNotRounded(t *testing.T) {
	const packets = 20
	for _, exact := range []bool{true, false} {
		r := newRig(t, defaultLTE(), 2, func(s *network.Settings) { s.Exact = exact })
		sender, listener := r.nodes[0], r.nodes[1]
		for i := range packets {
			sender.place(-70+sim.DBm(i)*0.005, 100, resource{slot: 10 + 2*i})
		}
		r.until(60)
		listener.storeEnergy()
		rssi, rsrp := map[float32]bool{}, map[float32]bool{}
		for i := range packets {
			sums := make([]float32, listener.pool.subchannels)
			listener.energy.addTo(sums, 10+2*i)
			listener.energy.addTo(sums, 11+2*i) // a silent slot
			rssi[sums[0]] = true
		}
		for _, sci := range listener.pool.history.decodedBy(listener.station, 0, 60) {
			rsrp[sci.rsrp] = true
		}
		if (len(rssi) == packets) != exact || (len(rsrp) == packets) != exact || len(rssi) < 2 || len(rsrp) < 2 {
			t.Errorf("exact is %v, and %d packets have %d levels of S-RSSI and %d of RSRP", exact, packets, len(rssi), len(rsrp))
		}
	}
}
