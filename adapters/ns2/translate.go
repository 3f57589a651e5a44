package ns2

import (
	"fmt"
	"math"
	"sort"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/cosim/lockstep"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

const phyClass = "Phy/WirelessPhyExt "

// typicalBytes is the size of the frame by which an error curve becomes a threshold.
const typicalBytes = 300

// senderOffset is taken, in dB, from both the senders' power and the path loss. ns-2 adds
// a radio's own frames to its running sum of signals, where they would round the noise away.
const senderOffset = 60

// notedSINR is the error in a threshold, in dB, from which it is noted.
const notedSINR = 0.3

// translate adds ns-2's own terms to the Setup, as the options that federate.tcl reads.
func translate(s *network.Settings) (*lockstep.Translation, error) {
	t := lockstep.Translate("ns-2", s)
	if err := t.Admit(); err != nil {
		return nil, err
	}
	if t.Setup.Access.Qos {
		return nil, t.Refuse("mac.qos", "EDCA")
	}
	if sim.Time(t.Setup.Access.QueueLifetimeNs) < phy.SIFS+2*sim.Time(t.Setup.Access.SlotNs) {
		return nil, t.Refuse("mac.queue_lifetime", "a lifetime below a DIFS, because on an idle channel it sends at once")
	}
	var needs []float64
	for _, g := range s.Groups {
		needs = append(needs, neededSINR(s.Reception.Curve(g.Rate)))
	}
	k := bestScale(needs, largestScale(t.Setup))
	t.Setup.Options = map[string]float64{
		phyClass + "freq_":               s.FrequencyMHz * 1e6,
		phyClass + "PowerMonitorThresh_": k.watts(t.Setup.CutoffDbm),
		"scale":                          float64(k),
	}
	if err := translateLaw(t, t.Name(s.Propagation), k); err != nil {
		return nil, err
	}
	translateReception(t, s.Reception, k)
	t.Setup.Losses, t.Setup.Errors = nil, nil
	return t, nil
}

func translateReception(t *lockstep.Translation, r phy.Reception, k scale) {
	setup, options := t.Setup, t.Setup.Options
	t.Note("radio.reception: ns-2 has four fixed SINR thresholds; with all levels in dB times %.2f, one stands where %s loses half of the frames", k, t.Name(r))
	for _, rate := range phy.Rates() {
		needed := neededSINR(r.Curve(rate))
		scheme, threshold := k.nearest(needed)
		options[fmt.Sprint("scheme ", rate)], options[fmt.Sprint("offset ", rate)] = float64(scheme), senderOffset+excessRange(setup, rate, needed, threshold)
	}
	scheme, preamble := k.nearest(setup.PreambleSinrDb)
	options[phyClass+"BasicModulationScheme_"], options[phyClass+"SINR_PreambleCapture_"] = float64(scheme), k.ratio(preamble)
	if math.Abs(preamble-setup.PreambleSinrDb) > notedSINR {
		t.Note("radio.preamble_sinr_db: ns-2 locks on a preamble from %.1f dB", preamble)
	}
	if c := setup.CaptureDb; c != nil {
		options[phyClass+"DataCaptureSwitch_"], options[phyClass+"SINR_DataCapture_"] = 1, k.ratio(max(*c, setup.PreambleSinrDb))
	}
	for i, g := range setup.Groups {
		needed := neededSINR(r.Curve(phy.Rate(g.RateMbps)))
		_, threshold := k.nearest(needed)
		if math.Abs(threshold-needed) > notedSINR {
			t.Note("radio.reception: ns-2 needs an SINR of %.1f dB at %v Mb/s, in place of %.1f dB", threshold, g.RateMbps, needed)
		}
		// The noise moves with what is left of the difference, so that a lone frame has its true range.
		threshold = max(threshold, preamble)
		noise := k.watts(setup.NoiseDbm + max(needed, setup.PreambleSinrDb) - threshold)
		options[fmt.Sprint("noise ", i)] = noise
		options[fmt.Sprint("sense ", i)] = k.watts(g.CarrierSenseDbm) + noise
		// Below a total power F, ns-2 takes the SINR of a signal P as P / (F − P).
		options[fmt.Sprint("floor ", i)] = max(noise, k.watts(g.SensitivityDbm)+k.watts(g.SensitivityDbm-threshold))
		options[fmt.Sprint("gain ", i)] = k.ratio(g.GainDbi)
	}
}

// excessRange returns by how many dB a lone frame would reach too far under too low a threshold,
// at a rate that only an application can choose. At a group's own rate the noise makes up for that.
func excessRange(setup *cosim.Setup, rate phy.Rate, needed, threshold float64) float64 {
	sensitivity := math.Inf(1)
	for _, g := range setup.Groups {
		if g.RateMbps == float64(rate) {
			return 0
		}
		sensitivity = min(sensitivity, g.SensitivityDbm)
	}
	return max(0, setup.NoiseDbm+needed-max(sensitivity, setup.NoiseDbm+threshold))
}

// neededSINR returns the SINR in dB at which a curve loses half of the frames.
func neededSINR(c phy.Curve) float64 {
	if c.Exclusive {
		return lockstep.ExclusiveDB
	}
	const lowest, steps, step = -20, 8000, 0.01
	return lowest + step*float64(sort.Search(steps, func(i int) bool {
		sinr := sim.DB(lowest + step*float64(i)).Linear()
		if c.BitError != nil {
			return math.Pow(1-c.BitError(sinr), 8*typicalBytes) >= 0.5
		}
		return c.FrameError(sinr) <= 0.5
	}))
}
