package dot11

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
)

// reception is a frame at the radios of one block.
type reception struct {
	power *simd.Floats
	of    *transmission
	block *block
	progress
}

// progress is what has become of a frame so far. Each uint64 is a set of a block's radios.
type progress struct {
	locked     uint64 // locked on the frame
	hidden     uint64 // its worst interferer was hidden from its sender
	overlapped uint64 // other energy, enough to sense, overlapped it
	repeated   uint64 // it decoded an earlier copy
	outcomes   network.Outcomes
}

// newReception adds a reception, for which t.receptions must have room.
func (t *transmission) newReception(b *block, power *simd.Floats) *reception {
	t.receptions = t.receptions[:len(t.receptions)+1]
	rx := &t.receptions[len(t.receptions)-1]
	rx.power, rx.of, rx.block, rx.progress = power, t, b, progress{}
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

func (rx *reception) unlock(set uint64) {
	rx.block.locked &^= rx.locked & set
	rx.locked &^= set
}

// loseToSending ends the reception at radios that start to send.
func (rx *reception) loseToSending(set uint64) {
	set &= rx.locked
	rx.unlock(set)
	rx.outcomes[network.Sending] |= set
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
	rx.outcomes[network.Hidden] |= set & rx.hidden
	rx.outcomes[network.Sensed] |= set &^ rx.hidden
}

// findInterferer records, for each radio of set, whether the strongest other
// signal there comes from a sender that the frame's own sender cannot sense.
func (rx *reception) findInterferer(set uint64) {
	b, t := rx.block, rx.of
	if curious := set & (b.wantsMisses | b.keepsFrames | b.answering); curious != 0 {
		rx.overlapped |= curious & overlapping(rx.power, &b.air.Level, b.air.Thresholds)
	}
	rx.hidden |= set
	if len(t.sensed) == 0 {
		return
	}
	ids := &t.phy.interferers
	for set &= strongestOthers(ids, b.rankArrivals(), uint32(t.ID)); set != 0; {
		id := ids[simd.First(set)]
		alike := set & simd.Within(ids, id, 0)
		set &^= alike
		if slices.Contains(t.sensed, id) {
			rx.hidden &^= alike
		}
	}
}

// rankArrivals brings the block's ranking up to date. Frames that collide start together, so it often needs only the newest.
func (b *block) rankArrivals() *ranking {
	if b.ranking == nil {
		b.ranking = new(ranking)
	} else if b.rankedAt != b.air.Removals {
		b.ranking.first, b.ranking.second, b.ranked = simd.Floats{}, simd.Floats{}, 0
	}
	arrivals := b.air.Arrivals()
	for _, a := range arrivals[b.ranked:] {
		rank(b.ranking, a.Power, uint32(a.ID))
	}
	b.ranked, b.rankedAt = len(arrivals), b.air.Removals
	return b.ranking
}
