package dot11

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
)

//go:generate go run ../../../tools/kernels

// receivers is the numbers of a block's radios. It has no pointers, so that its allocation starts on a cache line.
type receivers struct {
	// For the frame that a radio is locked on:
	errorLevel simd.Floats // the sum of all signals above which errors are possible
	hazard     simd.Floats // −ln of the chance of decoding, so far
	worstLevel simd.Floats // the highest sum of all signals while errors were possible
	peakLevel  simd.Floats // the highest at any time; kept only for MACs that want receptions

	// In nanoseconds that wrap at 2³²:
	since    simd.Words // when the carrier last changed
	busyTime simd.Words // a stopwatch, as simd.Toggle keeps it
}

// levelsAbove returns the radios that sense the energy on the air, and those where it could cause errors.
//
//simd:kernel compareLevels
func levelsAbove(level, sense, errorLevel *simd.Floats) (sensing, risky uint64) {
	for i := range level {
		sensing |= simd.Bit(level[i] >= sense[i]) << i
		risky |= simd.Bit(level[i] > errorLevel[i]) << i
	}
	return sensing, risky
}

// preamblesAbove returns the radios at which a frame has the SINR to lock on, and those at which it would have without interference.
//
//simd:kernel comparePreambles
func preamblesAbove(power, level *simd.Floats, sinr, noise float32) (clean, strong uint64) {
	for i := range power {
		clean |= simd.Bit(power[i] >= sinr*(level[i]-power[i]+noise)) << i
		strong |= simd.Bit(power[i] >= sinr*noise) << i
	}
	return clean, strong
}

// lockLanes starts a reception at a set of radios, and returns those where errors are possible now.
// errorFree is the SINR from which there are none.
//
//simd:kernel startReceiving
func lockLanes(r *receivers, power, level *simd.Floats, set uint64, errorFree, noise float32) (risky uint64) {
	for i := range power {
		bearable := power[i]/errorFree - noise // of interference
		limit := power[i] + bearable
		if bearable < 0 {
			limit = 0 // whatever the sum rounds to
		}
		if simd.Has(set, i) {
			r.errorLevel[i], r.hazard[i], r.worstLevel[i], r.peakLevel[i] = limit, 0, 0, level[i]
			risky |= simd.Bit(level[i] > limit) << i
		}
	}
	return risky
}

// errorsDrawn draws the hazard that each radio's frame endures, an exponential variate below certainLoss. It returns
// the radios where the hazard was higher, and those whose power is below that at which noise alone causes no errors.
//
//simd:kernel drawErrors
func errorsDrawn(endured, hazard, power *simd.Floats, keys *simd.Words, key uint32, errorFree float32) (failed, weak uint64) {
	for i := range endured {
		u := simd.MulAdd(float32(int32(simd.Mix(keys[i]^key)>>9)), 1./(1<<23), 1./(1<<24))
		e := -math.Ln2 * simd.Log2(u)
		endured[i] = e
		failed |= simd.Bit(e < hazard[i]) << i
		weak |= simd.Bit(power[i] < errorFree) << i
	}
	return failed, weak
}

// othersAbove returns the radios at which the signals other than one are enough to sense or detect.
//
//simd:kernel overlapping
func othersAbove(power, level *simd.Floats, t *thresholds) (set uint64) {
	for i := range power {
		set |= simd.Bit(level[i]-power[i] >= simd.Min(t.sense[i], t.detect[i])) << i
	}
	return set
}

// ranking is the two strongest signals at each radio of a block, with the low bits of their IDs.
type ranking struct {
	first, second     simd.Floats
	firstID, secondID simd.Words
}

// addToRanking takes one more signal into account.
//
//simd:kernel rank
func addToRanking(r *ranking, power *simd.Floats, id uint32) {
	for i := range power {
		p, first, second, firstID, secondID := power[i], r.first[i], r.second[i], r.firstID[i], r.secondID[i]
		if p > second {
			second, secondID = p, id
		}
		if p > first {
			second, secondID, first, firstID = first, firstID, p, id
		}
		r.first[i], r.second[i], r.firstID[i], r.secondID[i] = first, second, firstID, secondID
	}
}

// strongestBut sets ids to the strongest signal at each radio other than one, and returns the radios that have any.
//
//simd:kernel strongestOthers
func strongestBut(ids *simd.Words, r *ranking, own uint32) (set uint64) {
	for i := range ids {
		power, id := r.first[i], r.firstID[i]
		if id == own {
			power, id = r.second[i], r.secondID[i]
		}
		ids[i] = id
		set |= simd.Bit(power > 0) << i
	}
	return set
}
