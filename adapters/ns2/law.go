package ns2

import (
	"fmt"
	"math"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/cosim/lockstep"
)

// The distances over which a law is fitted, in metres, and the errors in dB from
// which a fit is noted and refused. Nearer links are far above every threshold.
const (
	fitFrom, fitTo          = 20, 5000
	notedError, refusedFrom = 0.05, 1.5
)

// translateLaw expresses the path loss in ns-2's Nakagami model, which has three
// slopes, or for log-normal fading in its Shadowing model, which has one.
func translateLaw(t *lockstep.Translation, name string, k scale) error {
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
		last.from = fitTo
		if reach < fitTo {
			last.from, last.exponent = reach, 1e9
		}
		pieces = append(pieces, last)
	}

	first := pieces[0]
	lossAt1m := first.db - 10*first.exponent*math.Log10(first.from)
	wavelength := 3e8 / (setup.FrequencyMhz * 1e6) // with ns-2's speed of light
	m, meanGain := k.nakagami(setup.NakagamiM)
	options[phyClass+"L_"] = k.ratio(lossAt1m-senderOffset) / meanGain * wavelength * wavelength / (16 * math.Pi * math.Pi)
	if setup.FadingSigmaDb > 0 {
		const class = "Propagation/Shadowing "
		options[class+"std_db_"], options[class+"pathlossExp_"], options[class+"dist0_"] = k.of(setup.FadingSigmaDb), k.of(first.exponent), 1
		return nil
	}
	for i, p := range pieces {
		options[fmt.Sprintf("Propagation/Nakagami gamma%d_", i)] = k.of(p.exponent)
		options[fmt.Sprintf("Propagation/Nakagami m%d_", i)] = m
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
