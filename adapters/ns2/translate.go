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

// thresholds are the SINRs in dB that WirelessPhyExt needs for BPSK, QPSK, 16-QAM
// and 64-QAM. They are compiled into ns-2, and the first also applies to preambles.
var thresholds = [...]float64{5, 8, 15, 25}

// typicalBytes is the size of the frame by which an error curve becomes a threshold.
const typicalBytes = 300

const phyClass = "Phy/WirelessPhyExt "

// translate adds ns-2's own terms to the Setup, as the options that federate.tcl reads.
func translate(s *network.Settings) (*lockstep.Translation, error) {
	t, err := lockstep.Translate("ns-2", s)
	if err != nil {
		return nil, err
	}
	if t.Setup.Access.Qos {
		return nil, t.Refuse("mac.qos", "EDCA")
	}
	t.Setup.Options = map[string]float64{
		phyClass + "freq_":               s.FrequencyMHz * 1e6,
		phyClass + "PowerMonitorThresh_": watts(t.Setup.CutoffDbm),
	}
	if err := translateLaw(t, t.Name(s.Propagation)); err != nil {
		return nil, err
	}
	translateReception(t, s.Reception)
	t.Setup.Losses, t.Setup.Errors = nil, nil
	return t, nil
}

func watts(dbm float64) float64 { return sim.DBm(dbm).Milliwatts() / 1000 }

func translateReception(t *lockstep.Translation, r phy.Reception) {
	setup, options := t.Setup, t.Setup.Options
	for _, rate := range phy.Rates() {
		options[fmt.Sprint("scheme ", rate)] = float64(nearestScheme(neededSINR(r.Curve(rate))))
	}
	for i, g := range setup.Groups {
		curve := r.Curve(phy.Rate(g.RateMbps))
		needed := neededSINR(curve)
		threshold := thresholds[nearestScheme(needed)]
		// The noise moves with the threshold, so that a lone frame has its true range.
		noise := setup.NoiseDbm
		if curve.Exclusive {
			t.Note("radio.reception: ns-2's highest threshold is %v dB", threshold)
		} else {
			noise += max(needed, setup.PreambleSinrDb) - threshold
			t.Note("radio.reception: ns-2 needs an SINR of %v dB at %v Mb/s, where %s loses half of the frames at %.1f dB",
				threshold, g.RateMbps, t.Name(r), needed)
		}
		options[fmt.Sprint("noise ", i)] = watts(noise)
		options[fmt.Sprint("sense ", i)] = watts(g.CarrierSenseDbm) + watts(noise)
		// Below a total power F, ns-2 takes the SINR of a signal P as P / (F − P).
		options[fmt.Sprint("floor ", i)] = max(watts(noise), watts(g.SensitivityDbm)+watts(g.SensitivityDbm-threshold))
		options[fmt.Sprint("gain ", i)] = sim.DB(g.GainDbi).Linear()
	}
	if setup.PreambleSinrDb != thresholds[0] {
		t.Note("radio.preamble_sinr_db: ns-2 locks on a preamble from %v dB, and changes to a stronger one during the first 40 µs", thresholds[0])
	}
	if c := setup.CaptureDb; c != nil {
		options[phyClass+"DataCaptureSwitch_"], options[phyClass+"SINR_DataCapture_"] = 1, sim.DB(*c).Linear()
	}
}

// neededSINR returns the SINR in dB at which a curve loses half of the frames.
func neededSINR(c phy.Curve) float64 {
	const lowest, steps, step = -20, 8000, 0.01
	return lowest + step*float64(sort.Search(steps, func(i int) bool {
		switch sinr := sim.DB(lowest + step*float64(i)).Linear(); {
		case c.BitError != nil:
			return math.Pow(1-c.BitError(sinr), 8*typicalBytes) >= 0.5
		case c.FrameError != nil:
			return c.FrameError(sinr) <= 0.5
		}
		return false
	}))
}

func nearestScheme(db float64) int {
	best := 0
	for i, threshold := range thresholds {
		if math.Abs(threshold-db) < math.Abs(thresholds[best]-db) {
			best = i
		}
	}
	return best
}

// The distances over which a law is fitted, in metres, and the errors in dB from
// which a fit is noted and refused. Nearer links are far above every threshold.
const (
	fitFrom, fitTo          = 20, 5000
	notedError, refusedFrom = 0.05, 1.5
)

// translateLaw expresses the path loss in ns-2's Nakagami model, which has three
// slopes, or for log-normal fading in its Shadowing model, which has one.
func translateLaw(t *lockstep.Translation, name string) error {
	setup, options := t.Setup, t.Setup.Options
	band, reach := lossBand(setup)
	count := 3
	if setup.FadingSigmaDb > 0 {
		count = 1
	}
	if reach < fitTo {
		count-- // the last slope is the edge
	}
	pieces, worst := fit(band, count)
	if worst > refusedFrom {
		return t.Refuse("radio.propagation", fmt.Sprintf("%s with this fading and these antennas: its laws stay over %v dB away", name, refusedFrom))
	}
	if worst > notedError {
		t.Note("radio.propagation: ns-2's slopes follow %s within %.2f dB from %d m to %d m", name, worst, fitFrom, fitTo)
	}
	for len(pieces) < 3 {
		last := pieces[len(pieces)-1]
		if last.from = fitTo; reach < fitTo {
			last.from, last.exponent = reach, 1e9
		}
		pieces = append(pieces, last)
	}

	first := pieces[0]
	lossAt1m := first.db - 10*first.exponent*math.Log10(first.from)
	wavelength := 3e8 / (setup.FrequencyMhz * 1e6) // with ns-2's speed of light
	options[phyClass+"L_"] = sim.DB(lossAt1m).Linear() * wavelength * wavelength / (16 * math.Pi * math.Pi)
	if setup.FadingSigmaDb > 0 {
		const class = "Propagation/Shadowing "
		options[class+"std_db_"], options[class+"pathlossExp_"], options[class+"dist0_"] = setup.FadingSigmaDb, first.exponent, 1
		return nil
	}
	for i, p := range pieces {
		options[fmt.Sprintf("Propagation/Nakagami gamma%d_", i)] = p.exponent
		options[fmt.Sprintf("Propagation/Nakagami m%d_", i)] = setup.NakagamiM
		if i > 0 {
			options[fmt.Sprintf("Propagation/Nakagami d%d_gamma_", i-1)] = p.from
		}
	}
	return nil
}

// span is the least and greatest path loss, over all pairs of antennas, at one distance.
type span struct{ metres, low, high float64 }

func (s span) middle() float64 { return (s.low + s.high) / 2 }

// lossBand returns the losses without the antennas' gains, and the distance at which they end.
func lossBand(s *cosim.Setup) (band []span, reach float64) {
	gains := make([]float64, s.Antennas)
	for _, g := range s.Groups {
		gains[g.Antenna] = g.GainDbi
	}
	first := s.Losses[0]
	for i := range first.Db {
		at := span{first.FirstM * math.Exp2(float64(i)/float64(first.PerOctave)), math.Inf(1), math.Inf(-1)}
		if at.metres < min(fitFrom, first.ReachM/2) || at.metres > min(fitTo, first.ReachM) {
			continue
		}
		for pair, table := range s.Losses {
			db := table.Db[i] + gains[pair/len(gains)] + gains[pair%len(gains)]
			at.low, at.high = min(at.low, db), max(at.high, db)
		}
		band = append(band, at)
	}
	return band, first.ReachM
}

// piece is one slope of a law: the loss where it begins, and its exponent.
type piece struct{ from, db, exponent float64 }

// fit returns at most count joined slopes through the band, and their greatest error in dB.
func fit(band []span, count int) (best []piece, worst float64) {
	for worst = 0.001; worst < 2*refusedFrom && len(band) > 1; worst *= 1.1 {
		if best = chords(band, worst); best != nil && len(best) <= count {
			return best, worst
		}
	}
	return nil, math.Inf(1)
}

// chords covers the band with slopes that are each as long as the tolerance allows, or returns nil.
func chords(band []span, tolerance float64) (pieces []piece) {
	for len(band) > 1 {
		start, end := band[0], 0
		p := piece{from: start.metres, db: start.middle()}
		least, most := math.Inf(-1), math.Inf(1) // the exponents that pass every span so far
		for i := 1; i < len(band) && least <= most; i++ {
			run := 10 * math.Log10(band[i].metres/start.metres)
			least, most = max(least, (band[i].high-tolerance-p.db)/run), min(most, (band[i].low+tolerance-p.db)/run)
			if exponent := (band[i].middle() - p.db) / run; least <= exponent && exponent <= most {
				end, p.exponent = i, exponent
			}
		}
		if end == 0 {
			return nil
		}
		pieces, band = append(pieces, p), band[end:]
	}
	return pieces
}
