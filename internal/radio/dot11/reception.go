package dot11

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spectrum"
)

// reception is a frame at the radios of one block. Each uint64 is a set of them.
type reception struct {
	power *simd.Floats
	of    *transmission
	block *block
	outcome
	errors [simd.Lanes]errorState // meaningful in atRisk
}

type outcome struct {
	locked     uint64 // locked on the frame
	atRisk     uint64 // locked, and its SINR has been low enough for errors
	lost       uint64 // at risk, with no chance left of decoding
	hidden     uint64 // its worst interferer was hidden from its sender
	overlapped uint64 // other energy, enough to sense, overlapped it
	fates      network.Fates
}

// errorState is how a frame has fared at one radio so far.
type errorState struct {
	hazard float32 // −ln of the chance of decoding
	peak   float32 // the highest sum of all signals while errors were possible
}

func (t *transmission) newReception(b *block, power *simd.Floats) *reception {
	p := t.phy
	if len(p.spareReceptions) == 0 {
		p.spareReceptions = append(p.spareReceptions, new(reception))
	}
	rx := pop(&p.spareReceptions)
	rx.power, rx.of, rx.block, rx.outcome = power, t, b, outcome{}
	t.receptions = append(t.receptions, rx)
	return rx
}

// begin lists the reception in its block, if any radio there has locked on the frame.
func (rx *reception) begin() {
	if rx.locked != 0 {
		rx.block.receptions = append(rx.block.receptions, rx)
	}
}

// end frees the radios that stayed locked on the frame to its end.
func (rx *reception) end() {
	b := rx.block
	b.locked &^= rx.locked
	if i := slices.Index(b.receptions, rx); i >= 0 {
		last := pop(&b.receptions)
		if last != rx {
			b.receptions[i] = last
		}
	}
}

func (rx *reception) copyLane(lane int, from *reception, fromLane int) {
	rx.errors[lane] = from.errors[fromLane]
	simd.CopyBit(&rx.locked, lane, from.locked, fromLane)
	simd.CopyBit(&rx.atRisk, lane, from.atRisk, fromLane)
	simd.CopyBit(&rx.lost, lane, from.lost, fromLane)
	simd.CopyBit(&rx.hidden, lane, from.hidden, fromLane)
	simd.CopyBit(&rx.overlapped, lane, from.overlapped, fromLane)
	for fate := range rx.fates {
		simd.CopyBit(&rx.fates[fate], lane, from.fates[fate], fromLane)
	}
}

func (rx *reception) unlock(set uint64) {
	rx.block.locked &^= rx.locked & set
	rx.locked &^= set
}

// loseToSending ends the reception at radios that start to send.
func (rx *reception) loseToSending(set uint64) {
	set &= rx.locked
	rx.unlock(set)
	rx.fates[network.Sending] |= set
}

// loseToInterference ends the reception at once, because of what else is on the air now.
func (rx *reception) loseToInterference(set uint64) {
	if set != 0 {
		rx.unlock(set)
		rx.findInterferer(set)
		rx.countCollision(set)
	}
}

func (rx *reception) countCollision(set uint64) {
	rx.fates[network.Hidden] |= set & rx.hidden
	rx.fates[network.Sensed] |= set &^ rx.hidden
}

// findInterferer records, for each radio of set, whether the strongest other
// signal there comes from a sender that the frame's own sender cannot sense.
func (rx *reception) findInterferer(set uint64) {
	b, own := rx.block, rx.of.Signal
	for lane := range simd.Each(set & (b.wants[wantMisses] | b.keepsFrames)) {
		if others := b.air.Level[lane] - rx.power[lane]; others >= b.sense[lane] || others >= b.detect[lane] {
			rx.overlapped |= 1 << lane
		}
	}
	var hidden, sensed uint64 // indexes into the block's arrivals; those past 63 count as sensed
	for i, other := range b.air.Arrivals {
		switch {
		case other.Signal == own:
		case rx.of.senders[0].senses(other.Signal):
			sensed |= 1 << i
		default:
			hidden |= 1 << i
		}
	}
	rx.hidden &^= set
	if hidden == 0 {
		return
	}
	if sensed == 0 {
		rx.hidden |= set
		return
	}
	for lane := range simd.Each(set) {
		strongest, power := 0, float32(0)
		for i, other := range b.air.Arrivals {
			if other.Signal != own && other.Power[lane] > power {
				strongest, power = i, other.Power[lane]
			}
		}
		rx.hidden |= hidden >> strongest & 1 << lane
	}
}

// senses reports whether a signal alone makes the radio's carrier busy.
func (r *Radio) senses(s *spectrum.Signal) bool {
	if r.block == nil {
		return false
	}
	power := r.block.air.Power(s)
	return power != nil && (power[r.lane] >= r.group.sense || power[r.lane] >= r.group.detect)
}
