package ns2

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/sim"
)

// thresholds are the SINRs in dB that WirelessPhyExt needs for its four modulation
// schemes: BPSK, QPSK, 16-QAM and 64-QAM. They are compiled into ns-2.
var thresholds = [...]float64{5, 8, 15, 25}

// scale is a factor for every level in dB that ns-2 is given: powers, losses, gains and
// noise. The ratio of any two signals in dB grows by it too, so a threshold of T dB acts
// as one of T / scale. Only sums of signals change, by 3 (1 − 1 / scale) dB for two equal ones.
type scale float64

// smallestScale lets the highest threshold stand for 50 dB.
const smallestScale = 0.5

func (k scale) of(db float64) float64     { return float64(k) * db }
func (k scale) ratio(db float64) float64  { return sim.DB(k.of(db)).Linear() }
func (k scale) watts(dbm float64) float64 { return k.ratio(dbm) / 1000 }

// nearest returns the scheme whose threshold acts most like an SINR, and the SINR that it acts as.
func (k scale) nearest(db float64) (scheme int, actual float64) {
	for i, threshold := range thresholds {
		if math.Abs(threshold-k.of(db)) < math.Abs(thresholds[scheme]-k.of(db)) {
			scheme = i
		}
	}
	return scheme, thresholds[scheme] / float64(k)
}

// bestScale returns the scale that brings thresholds nearest to the SINRs needed.
// Of two that do about as well, it takes the one nearer to 1, which changes sums less.
func bestScale(needs []float64, largest scale) scale {
	const step, aboutAsWell = 1.001, 0.05
	miss := func(k scale) (worst float64) {
		for _, db := range needs {
			_, actual := k.nearest(db)
			worst = max(worst, math.Abs(actual-db))
		}
		return worst
	}
	withSums := func(k scale) float64 { return miss(k) + math.Abs(3*(1-1/float64(k))) }
	best := scale(1)
	for up := scale(step); 1/up >= smallestScale; up *= step {
		for _, k := range []scale{1 / up, min(up, largest)} {
			if miss(k) < miss(best)-aboutAsWell && withSums(k) < withSums(best) {
				best = k
			}
		}
	}
	return best
}

// largestScale keeps the noise from being rounded away in ns-2's running sum of signals,
// when a frame of the highest usual power arrives from 1 m.
func largestScale(s *cosim.Setup) scale {
	const precisionDB, highestDBm = 135, 33
	table := s.Losses[0]
	lossAt1m := table.Db[int(-math.Log2(table.FirstM))*int(table.PerOctave)]
	return scale(max(1, precisionDB/max(1, highestDBm-lossAt1m-s.NoiseDbm)))
}

// nakagami returns the m and the mean gain of the Nakagami fading that has, in dB,
// the mean and the variance of a scaled one. An m of 0 stands for no fading.
func (k scale) nakagami(m float64) (scaled, meanGain float64) {
	if m == 0 {
		return 0, 1
	}
	// Of the natural logarithm of a gain with a gamma distribution and a mean of 1:
	mean := func(m float64) float64 { return mathext.Digamma(m) - math.Log(m) }
	variance := func(m float64) float64 { return mathext.Zeta(2, m) }

	const steps = 10000 // up to ten times m
	at := func(i int) float64 { return 10 * m * float64(i+1) / steps }
	scaled = at(sort.Search(steps, func(i int) bool { return variance(at(i)) <= float64(k*k)*variance(m) }))
	return scaled, math.Exp(k.of(mean(m)) - mean(scaled))
}
